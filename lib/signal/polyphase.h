// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/vector_ops.h"

namespace gr::uep
{

/// One real filter for each of `phases` + 1 delays from 0 to 1 sample, `stride` floats apart.
/// Zeros pad each to a multiple of max_lanes.
struct polyphase_taps {
    const float* rows;
    size_t length;
    size_t stride;
    uint32_t phases;
};

/// Output i is the filter applied to the input from position `position + i * step` on, using the
/// nearest of its fractional delays. Positions are in units of 2^-32 samples.
void filter_polyphase(const polyphase_taps& taps, planar_in in, uint64_t position, uint64_t step,
                      planar_out out, size_t count);

} // namespace gr::uep
