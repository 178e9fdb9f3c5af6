// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/single_carrier/frame_format.h"
#include "signal/pulse.h"

namespace gr::uep::phy
{

/// Payload symbols in, samples out: adds preamble, header and pilots, scrambles and shapes.
class frame_modulator
{
public:
    /// `first` is the first frame's header; the counter goes up from there.
    /// \throws std::invalid_argument
    frame_modulator(const frame_header& first, double samples_per_symbol, double rolloff);

    void push(const sample* payload, size_t count);

    /// Completes the last frame with symbols of 1 and releases the tail of its pulses.
    void finish();

    size_t available() const { return d_shaper.available(); }

    /// Writes up to `room` samples, and returns how many.
    size_t pull(sample* out, size_t room);

private:
    void add_head();
    void add_payload(planar_in payload, size_t count);

    frame_header d_header;
    pulse d_pulse;
    resampler d_shaper;
    size_t d_sent = 0;      // payload symbols of the present frame
    bool d_ringing = false; // whether there is a tail to release
    planar_buffer d_scratch;
};

} // namespace gr::uep::phy
