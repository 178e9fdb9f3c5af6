// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/frame_header.h"

#include <cmath>

namespace gr::uep::phy
{

/// Counts the frames that were received, and from gaps in their counter those that were lost.
struct frame_counter {
    uint64_t counter = 0; ///< the transmitter's frame counter, unwrapped
    uint32_t scheme_identity = 0;
    uint64_t frames = 0;
    uint64_t frames_lost = 0;

    /// Two frames that are further apart than this have had a real silence between them.
    static constexpr double slack_frames = 16;

    /// How far this header's counter is ahead of the last one, modulo its range.
    uint64_t step_to(const frame_header& header) const
    {
        return (header.counter - counter) % header.modulus();
    }

    /// Whether the counter has kept time, if this frame came `elapsed` frame lengths after the
    /// last. If not, it is another transmission's, or many samples were dropped. The tolerance
    /// allows for the air time of announcements, and for a transmitter that stalls briefly.
    bool keeps_time(const frame_header& header, double elapsed) const
    {
        return std::abs(double(step_to(header)) - elapsed) <= slack_frames + 0.2 * elapsed;
    }

    /// If it is known to begin `another` transmission, no frames count as lost before it.
    void add(const frame_header& header, bool another = false)
    {
        // A longer step than this is another transmitter, or the same one started again.
        const uint64_t longest_gap = header.modulus() / 16;
        const uint64_t step = step_to(header);
        if (frames > 0 && !another && header.scheme_identity == scheme_identity && step > 0 &&
            step <= longest_gap) {
            counter += step;
            frames_lost += step - 1;
        } else {
            counter = header.counter;
        }
        frames++;
        scheme_identity = header.scheme_identity;
    }
};

} // namespace gr::uep::phy
