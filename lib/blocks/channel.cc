// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/channel.h>

#include "blocks/draining_block.h"
#include "blocks/frame_tags.h"
#include "channel/channel_model.h"
#include "phy/frame/waveform.h"

#include <mutex>

namespace gr::uep
{
namespace
{

constexpr double greatest_level_db = 150;

class channel_block : public channel, public draining_block
{
public:
    channel_block(double esn0_db, double samples_per_symbol, const impairments& faults,
                  uint64_t seed)
        : gr::block("channel", one_stream(), one_stream()),
          d_kernel(esn0_db, samples_per_symbol, faults, seed, phy::nominal_level_db)
    {
    }

    void set_esn0_db(double esn0_db) final { d_kernel.set_esn0_db(esn0_db); }
    double esn0_db() const final { return d_kernel.esn0_db(); }

    void set_impairments(const impairments& faults) final
    {
        const std::lock_guard lock(d_mutex);
        d_kernel.set_impairments(faults);
    }

    // A new run, or unlock(), may bring another modulator.
    bool start() final
    {
        const std::lock_guard lock(d_mutex);
        if (nitems_read(0) == 0)
            d_kernel.set_input_level_db(phy::nominal_level_db);
        return true;
    }

private:
    void push(const gr_complex* in, size_t count) final
    {
        get_tags_in_range(d_tags, 0, push_offset(), push_offset() + count, keys().level_db);
        const std::lock_guard lock(d_mutex);
        size_t done = 0;
        for (const gr::tag_t& tag : d_tags) {
            const auto level_db = number_in(tag, keys().level_db);
            if (!level_db || !(std::abs(*level_db) <= greatest_level_db))
                continue;
            const size_t before = tag.offset - push_offset();
            d_kernel.push(in + done, before - done);
            d_kernel.set_input_level_db(*level_db);
            done = before;
        }
        d_kernel.push(in + done, count - done);
    }

    void finish() final
    {
        const std::lock_guard lock(d_mutex);
        d_kernel.finish();
    }

    size_t pull(gr_complex* out, size_t room, uint64_t) final { return d_kernel.pull(out, room); }

    std::mutex d_mutex; // keeps a change of impairments apart from the work on samples
    channel_model d_kernel;
    std::vector<gr::tag_t> d_tags;
};

} // namespace

channel::sptr channel::make(double esn0_db, double samples_per_symbol, const impairments& faults,
                            uint64_t seed)
{
    return gnuradio::make_block_sptr<channel_block>(esn0_db, samples_per_symbol, faults, seed);
}

} // namespace gr::uep
