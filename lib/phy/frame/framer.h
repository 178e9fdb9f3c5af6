// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/waveform.h"

namespace gr::uep::phy
{

/// Cuts a stream of payload symbols into numbered frames, and sends them on any waveform.
class framer
{
public:
    /// `first` is the first frame's header; the counter goes up from there.
    /// \throws std::invalid_argument
    framer(std::unique_ptr<waveform_transmitter> transmitter, const frame_header& first);

    double level_db() const { return d_transmitter->level_db(); }

    void push(const sample* payload, size_t count);

    /// Completes the last frame with symbols of 1 and releases its last samples.
    void finish();

    /// Writes up to `room` samples, and returns how many.
    size_t pull(sample* out, size_t room) { return d_transmitter->pull(out, room); }

private:
    size_t room() const;
    void send(size_t count);

    std::unique_ptr<waveform_transmitter> d_transmitter;
    frame_header d_header;
    size_t d_sent = 0; // payload symbols of the present frame
    bool d_flushed = true;
    planar_buffer d_symbols;
};

} // namespace gr::uep::phy
