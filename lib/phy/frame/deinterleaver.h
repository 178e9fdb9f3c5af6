// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/waveform.h"

namespace gr::uep::phy
{

/// Turns the frames of any waveform back into the encoder's, as their headers say. Frames that are
/// not interleaved pass untouched.
///
/// A frame comes out as soon as its last part has arrived, or is overdue. Parts that never arrived
/// are erased. When the scheme or the depth changes, or the transmitter starts again, what is held
/// comes out first.
///
/// It holds 12 bytes a symbol for half the span: at most 230 MB, and only as frames arrive.
class deinterleaver
{
public:
    deinterleaver();
    ~deinterleaver();

    /// Call next() until it fails before adding another, and keep the frame's pointers valid as
    /// long.
    void add(const received_frame& frame);

    /// Says that no frame has come for so many symbols' time since the last. Infinity says that
    /// none will.
    void note_silence(double symbols);

    /// Its counter is that of the frame on air in which it began, and its statistics, but for
    /// Es/N0, are the latest. Its pointers are valid until the next call.
    std::optional<received_frame> next();

private:
    class transmission;

    std::unique_ptr<transmission> d_current;
    std::optional<received_frame> d_waiting;
};

} // namespace gr::uep::phy
