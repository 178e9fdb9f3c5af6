// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/modulator.h>

#include "blocks/draining_block.h"
#include "phy/single_carrier/frame_format.h"
#include "phy/single_carrier/frame_modulator.h"

namespace gr::uep
{
namespace
{

class modulator_block : public modulator, public draining_block
{
public:
    modulator_block(const phy::frame_header& first, double samples_per_symbol, double rolloff)
        : gr::block("modulator", one_stream(), one_stream()),
          d_kernel(first, samples_per_symbol, rolloff)
    {
        set_relative_rate(samples_per_symbol *
                          static_cast<double>(phy::frame_length(first.payload_symbols)) /
                          first.payload_symbols);
    }

    // A new run, or unlock(), begins a new stream, which must not continue the old one's frame.
    bool start() final
    {
        if (nitems_read(0) == 0)
            d_kernel.finish();
        return true;
    }

private:
    void push(const gr_complex* in, size_t count) final { d_kernel.push(in, count); }
    void finish() final { d_kernel.finish(); }
    size_t pull(gr_complex* out, size_t room, uint64_t) final { return d_kernel.pull(out, room); }

    phy::frame_modulator d_kernel;
};

} // namespace

modulator::sptr modulator::make(scheme::sptr description, double samples_per_symbol, double rolloff)
{
    if (!description)
        throw std::invalid_argument("the modulator needs a scheme");
    const phy::frame_header first{static_cast<uint32_t>(description->frame_symbols()), 0,
                                  description->identity()};
    return gnuradio::make_block_sptr<modulator_block>(first, samples_per_symbol, rolloff);
}

} // namespace gr::uep
