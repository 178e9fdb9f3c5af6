// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/channel.h>

#include "blocks/draining_block.h"
#include "channel/channel_model.h"
#include "phy/single_carrier/frame_format.h"

namespace gr::uep
{
namespace
{

class channel_block : public channel, public draining_block
{
public:
    channel_block(double esn0_db, double samples_per_symbol, const impairments& faults,
                  uint64_t seed)
        : gr::block("channel", one_stream(), one_stream()),
          d_kernel(esn0_db, samples_per_symbol, faults, seed, phy::transmit_level_db)
    {
    }

    void set_esn0_db(double esn0_db) final { d_kernel.set_esn0_db(esn0_db); }
    double esn0_db() const final { return d_kernel.esn0_db(); }

private:
    void push(const gr_complex* in, size_t count) final { d_kernel.push(in, count); }
    void finish() final { d_kernel.finish(); }
    size_t pull(gr_complex* out, size_t room, uint64_t) final { return d_kernel.pull(out, room); }

    channel_model d_kernel;
};

} // namespace

channel::sptr channel::make(double esn0_db, double samples_per_symbol, const impairments& faults,
                            uint64_t seed)
{
    return gnuradio::make_block_sptr<channel_block>(esn0_db, samples_per_symbol, faults, seed);
}

} // namespace gr::uep
