// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/interleaver.h"
#include "phy/frame/waveform.h"

namespace gr::uep::phy
{

/// The greatest magnitude of a scheme's symbols.
inline double peak_symbol(const scheme& description)
{
    double peak = 0;
    for (const slot& part : description.slots())
        for (const auto point : part.points)
            peak = std::max<double>(peak, std::abs(point));
    return peak;
}

/// Cuts a stream of payload symbols into numbered frames, interleaves them if asked, and sends them
/// on any waveform.
class framer
{
public:
    /// `first` is the first frame's header, and the counter rises from there. Its depth is rounded
    /// up by round_depth().
    /// \throws std::invalid_argument if the payload length or the depth is out of range.
    framer(std::unique_ptr<waveform_transmitter> transmitter, const frame_header& first);

    double level_db() const { return d_transmitter->level_db(); }
    uint32_t interleaver_depth() const { return d_header.interleaver_depth; }

    void set_scheme_identity(uint32_t identity) { d_header.scheme_identity = identity; }

    /// Completes an ending that is under way, and returns the counter of the frame that push() will
    /// fill.
    uint32_t prepare_frame();

    void push(const sample* payload, size_t count);

    /// Completes the last frame with filler. pull() then gives the frames that empty the
    /// interleaver, and the last samples.
    void finish();

    /// Writes up to `room` samples, and returns how many.
    size_t pull(sample* out, size_t room);

private:
    size_t room() const;
    planar_out space();
    void send(size_t count);
    void fill_frame();
    void continue_ending();

    std::unique_ptr<waveform_transmitter> d_transmitter;
    frame_header d_header;
    std::optional<interleaver> d_interleaver;
    size_t d_taken = 0; // payload symbols of the present frame
    bool d_flushed = true;
    size_t d_ending_steps = 0; // one for each frame of the tail, and one to flush the waveform
    planar_buffer d_symbols;   // a batch, or a whole frame for the interleaver
    planar_buffer d_interleaved;
};

} // namespace gr::uep::phy
