// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/vector_ops.h"

// Sparse FIR filters, whose complex taps may lie at any offsets. Input and output must be in
// planar_buffers, and must not overlap.
namespace gr::uep
{

struct varying_tap {
    ptrdiff_t offset;
    sample gain;
    sample slope;
};

/// out[i] = sum over taps of gain * in[i + offset].
void filter_steady(const std::vector<varying_tap>& taps, planar_in in, planar_out out,
                   size_t count);

/// out[i] = sum over taps of (gain + (start + i) * slope) * in[i + offset].
void filter_varying(const std::vector<varying_tap>& taps, size_t start, planar_in in,
                    planar_out out, size_t count);

} // namespace gr::uep
