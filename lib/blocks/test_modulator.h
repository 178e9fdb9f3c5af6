// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/api.h>

#include <cstdint>
#include <functional>
#include <vector>

namespace gr::uep
{

/// The steps of level through which a test signal goes, over and over. By default there is one.
struct level_sweep {
    std::vector<float> amplitudes = {1}; ///< the factor on the samples in each step
    uint64_t step_frames = 1;

    /// Receivers count the frames of a step from `first_counted` to before `end_counted`. The
    /// others are marked, so that they are left out.
    uint64_t first_counted = 0;
    uint64_t end_counted = 1;

    /// If given, it is called with each step's index, before the step's samples are made.
    std::function<void(size_t)> on_step = {};
};

/// A base class of the modulator.
class UEP_API test_modulator
{
public:
    virtual ~test_modulator() = default;

    /// Sends a frame of the test signal in place of each frame's worth of input, which therefore
    /// only sets the length. The pattern is made here because it follows the headers' counter. Call
    /// it before the flowgraph starts.
    virtual void send_test_signal(level_sweep sweep) = 0;

    /// The frames of the test signal that it has made. Any thread may ask.
    virtual uint64_t test_frames() const = 0;
};

} // namespace gr::uep
