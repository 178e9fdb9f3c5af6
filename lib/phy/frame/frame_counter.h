// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/frame_header.h"

namespace gr::uep::phy
{

/// Counts the frames that were received, and from gaps in their counter those that were lost.
struct frame_counter {
    uint64_t counter = 0; ///< the transmitter's frame counter, unwrapped
    uint32_t scheme_identity = 0;
    uint64_t frames = 0;
    uint64_t frames_lost = 0;

    void add(const frame_header& header)
    {
        // A longer step than this is another transmitter, or the same one started again.
        const uint64_t longest_gap = header.modulus() / 16;
        const uint64_t step = (header.counter - counter) % header.modulus();
        if (frames > 0 && header.scheme_identity == scheme_identity && step > 0 &&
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
