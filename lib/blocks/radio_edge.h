// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <gnuradio/uep/api.h>

#include <atomic>

namespace gr::uep
{

/// Stands before a radio's sink: puts silence before and after the stream, since radios lose both
/// ends, and holds samples within full scale, beyond which a HackRF's wrap around.
class UEP_API radio_feed : public gr::block
{
public:
    radio_feed(uint64_t lead_in, uint64_t flush);

    void forecast(int, gr_vector_int& required) override;
    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override;

private:
    uint64_t d_lead_in, d_flush;
};

/// Stands beside a radio's source and counts what goes wrong.
class UEP_API radio_meter : public gr::sync_block
{
public:
    radio_meter();

    uint64_t samples() const { return d_samples; }
    /// Samples whose I or Q is at full scale.
    uint64_t clipped() const { return d_clipped; }
    uint64_t overflows() const { return d_overflows; }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&) override;

private:
    const pmt::pmt_t d_rate_key = pmt::mp("rx_rate");
    std::atomic<uint64_t> d_samples{0}, d_clipped{0}, d_overflows{0};
};

} // namespace gr::uep
