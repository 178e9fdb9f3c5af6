// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/path_gains.h"
#include "signal/filter_bank.h"
#include "signal/varying_filter.h"

namespace gr::uep
{

/// A polyphase interpolator, whose error is below -80 dB up to 0.4 cycles a sample.
const filter_bank& interpolator();

/// Applies all of a channel's echoes and fading, as a tapped delay line whose taps vary with time.
/// Until set() is called, samples pass unchanged.
class multipath
{
public:
    explicit multipath(uint64_t seed) : d_paths(seed) {}

    /// Fading continues from its present state.
    void set(const impairments& faults, double sample_rate);

    /// Room for `count` more inputs, which the caller must fill.
    planar_out extend(size_t count) { return d_input.extend(count); }

    /// Appends enough zeros to release the last input.
    void flush();

    size_t available() const;

    /// `out` must lie in a planar_buffer, and `count` must not exceed available().
    void pull(planar_out out, size_t count);

private:
    /// One path's share of one tap. A delay that is not a whole sample spreads over several taps.
    struct weight {
        size_t path;
        size_t tap;
        float value;
    };

    void keep_history(size_t samples);
    void start_next_segment();

    path_gains d_paths;
    std::vector<weight> d_weights;
    std::vector<varying_tap> d_taps{{0, 1, 0}}; // interpolated linearly between knots
    std::vector<sample> d_next_gains;           // of d_taps at the next knot
    size_t d_since_knot = 0;
    planar_buffer d_input;
    size_t d_history = 0;   // inputs in d_input before the one that the next output is for
    size_t d_lookahead = 0; // inputs that an output needs after its own
    size_t d_tail = 0;      // outputs that follow the last input
};

} // namespace gr::uep
