// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/path_gains.h"
#include "signal/filter_bank.h"
#include "signal/varying_filter.h"

namespace gr::uep
{

/// Gives a signal's values between its samples, to -80 dB within 0.4 cycles a sample.
const filter_bank& interpolator();

/// Steady and fading paths, as a tapped delay line. With none set, samples pass unchanged.
class multipath
{
public:
    explicit multipath(uint64_t seed) : d_paths(seed) {}

    /// As for path_gains.
    void set(const impairments& faults, double sample_rate);

    /// Room for `count` more inputs, which the caller must fill.
    planar_out extend(size_t count) { return d_input.extend(count); }

    /// Appends enough zeros to release the last input.
    void flush();

    size_t available() const;

    /// Into a planar_buffer. `count` must not exceed available().
    void pull(planar_out out, size_t count);

private:
    /// A path between two samples reaches several taps.
    struct weight {
        size_t path;
        size_t tap;
        float value;
    };

    void keep_history(size_t samples);
    void aim_at_next_knot();

    path_gains d_paths;
    std::vector<weight> d_weights;
    std::vector<varying_tap> d_taps{{0, 1, 0}}; // they move in straight lines between knots
    std::vector<sample> d_next_gains;           // of d_taps at the next knot
    size_t d_since_knot = 0;
    planar_buffer d_input;
    size_t d_history = 0; // inputs in d_input before the one that the next output is for
    size_t d_ahead = 0;   // inputs that an output needs after its own
    size_t d_tail = 0;    // outputs that follow the last input
};

} // namespace gr::uep
