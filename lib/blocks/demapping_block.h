// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/frame_tags.h"
#include "blocks/unit_block.h"

#include <gnuradio/uep/scheme.h>

#include <atomic>
#include <limits>

namespace gr::uep
{

/// A block whose first input is a scheme's symbols. It keeps track of their frames, of their
/// noise variance (from a parameter or a tag), and of their reliabilities (channel state).
template <typename Interface>
class demapping_block : public Interface, public unit_block
{
public:
    void set_n0(float n0) final
    {
        if (!is_variance(n0))
            throw std::invalid_argument("n0 is a noise variance, 0 or more and not in dB");
        d_n0 = n0;
    }

    float n0() const final { return d_n0; }

    bool start() final
    {
        if (nitems_read(0) == 0)
            d_reliabilities.clear();
        return unit_block::start();
    }

protected:
    demapping_block(const scheme& description, float n0) : d_period(description.period())
    {
        set_n0(n0);
        follow_frames_of(description.frame_symbols());
    }

    /// In process(): the reliabilities of the current symbols, or null if all are 1.
    const float* reliabilities(size_t periods)
    {
        return d_reliabilities.take(end_of_input() - periods * d_period, periods * d_period);
    }

    const size_t d_period;

private:
    static bool is_variance(double n0)
    {
        return n0 >= 0 && n0 <= std::numeric_limits<float>::max();
    }

    bool read_tag(const gr::tag_t& tag) final
    {
        if (const auto n0 = number_in(tag, keys().n0); n0 && is_variance(*n0))
            d_n0 = static_cast<float>(*n0);
        d_reliabilities.read(tag);
        return !pmt::eq(tag.key, keys().reliability);
    }

    std::atomic<float> d_n0;
    reliability_tags d_reliabilities;
};

} // namespace gr::uep
