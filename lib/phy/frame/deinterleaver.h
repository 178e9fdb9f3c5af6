// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/waveform.h"

namespace gr::uep::phy
{

/// Undoes the interleaver, with the depth that the frames' headers give. Frames that are not
/// interleaved pass unchanged.
///
/// Each of the encoder's frames is spread over several frames on air. It comes out as soon as the
/// last of those has arrived or is overdue, and symbols that never arrived are erased. When the
/// scheme or the depth changes, or the transmitter restarts, the frames still held come out first.
///
/// It stores half the interleaver's span at 12 bytes per symbol. That is at most 230 MB, and memory
/// is used only as frames arrive.
class deinterleaver
{
public:
    deinterleaver();
    ~deinterleaver();

    /// Before adding another frame, call next() until it returns nothing. The frame's pointers must
    /// stay valid until then.
    void add(const received_frame& frame);

    /// Reports that no frame has arrived for this many symbol periods since the last. Infinity
    /// means that no more will.
    void note_silence(double symbols);

    /// Returns the next deinterleaved frame, if one is ready. Its counter is that of the first
    /// frame on air that carried part of it. Its statistics are those of the latest frame on air,
    /// except for Es/N0. Its pointers are valid until the next call.
    std::optional<received_frame> next();

    /// Whether the frame that next() last gave lacks parts that were on air before reception began
    /// or after it ended. Those erasures say nothing about the channel.
    bool gave_partial_frame() const { return d_partial; }

private:
    class transmission;

    std::optional<received_frame> take();

    std::unique_ptr<transmission> d_current;
    bool d_partial = false;
    std::optional<received_frame> d_waiting;
};

} // namespace gr::uep::phy
