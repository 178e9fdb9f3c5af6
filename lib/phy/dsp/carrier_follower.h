// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/oscillator.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace gr::uep::phy
{

/// Keeps a carrier that slides, as a satellite's does, inside the receiver's range of offsets.
///
/// It shifts the samples at a frequency that changes smoothly, and no faster than the carrier's
/// own, so no frame is lost to it. The samples of a steady carrier pass untouched.
/// Frequencies are in symbol rates, and times in symbol periods.
class carrier_follower
{
public:
    explicit carrier_follower(double samples_per_symbol) : d_ratio(samples_per_symbol) {}

    /// The shifted samples, which are valid until the next call.
    const sample* shift(const sample* in, size_t count)
    {
        if (d_shift == 0 && d_slope == 0 && d_other_shift == 0)
            return in;
        d_shifted.resize(count);
        const auto step = static_cast<size_t>(step_symbols * d_ratio);
        for (size_t done = 0; done < count; done += step) {
            const size_t now = std::min(step, count - done);
            d_mixer.shift(in + done, &d_shifted[done], now, -2 * pi * d_shift / d_ratio);
            advance(static_cast<double>(now) / d_ratio);
        }
        return d_shifted.data();
    }

    /// Takes the offset that a frame had after the shift, and returns the one that it had before.
    double follow(double offset)
    {
        // A jump is another station or a retuning, and not a slide.
        if (!(std::abs(offset - d_last_offset) < jump))
            d_limit = std::max(least_limit, std::abs(offset) + jump);
        d_last_offset = offset;
        d_slope = loop_gain * std::copysign(std::max(0.0, std::abs(offset) - d_limit), offset);
        d_other_shift = d_silence = 0;
        return offset + d_shift;
    }

    void set_locked(bool locked) { d_locked = locked; }

private:
    static constexpr double step_symbols = 64, jump = 0.02, least_limit = 0.12;
    // A slide of 3e-7 symbol rates in each symbol period settles at 0.1 beyond the limit.
    static constexpr double loop_gain = 3e-6;
    static constexpr double longest_silence = 1 << 17;

    void advance(double symbols)
    {
        d_shift += d_slope * symbols;
        d_silence += d_locked ? 0 : symbols;
        // A lost signal may return where it was or where it began, so the two are tried in turn.
        if (d_silence > longest_silence) {
            std::swap(d_shift, d_other_shift);
            d_slope = d_silence = 0;
        }
    }

    const double d_ratio;
    oscillator d_mixer;
    std::vector<sample> d_shifted;
    double d_shift = 0, d_other_shift = 0, d_slope = 0;
    double d_limit = least_limit; // offsets beyond this are pulled back
    double d_last_offset = NAN, d_silence = 0;
    bool d_locked = false;
};

} // namespace gr::uep::phy
