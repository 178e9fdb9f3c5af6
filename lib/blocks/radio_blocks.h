// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/radio/reader.h"
#include "io/radio/writer.h"

#include <gnuradio/sync_block.h>

namespace gr::uep
{

/// Ends when the radio is lost. As gr-soapy does, it tags the first sample, and the first after a
/// gap or a new frequency, with rx_rate, rx_freq and, if the radio has a clock, rx_time.
class UEP_API radio_source : public gr::sync_block
{
public:
    explicit radio_source(std::shared_ptr<radio_reader> radio);

    bool start() override;
    bool stop() override;
    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override;

private:
    const std::shared_ptr<radio_reader> d_radio;
    double d_tagged_frequency = 0;
};

/// When its input ends, it runs on until the last sample has left the antenna. A flowgraph that is
/// stopped does not wait for that. It ends when the radio is lost.
class UEP_API radio_sink : public gr::sync_block
{
public:
    explicit radio_sink(std::shared_ptr<radio_writer> radio);

    bool start() override;
    bool stop() override;
    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&) override;

private:
    const std::shared_ptr<radio_writer> d_radio;
};

} // namespace gr::uep
