// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/planar.h"

// The SIMD loops that run at a radio's full sample rate. They work on ordinary interleaved arrays,
// since converting to planar form would double their cost. They touch exactly `count` values unless
// they say otherwise.
namespace gr::uep
{

/// out[i] = in[i] * gain * exp(j frequency i). It may work in place.
void rotate(const sample* in, sample* out, size_t count, sample gain, double frequency);

/// even[i] = in[2 i] and odd[i] = in[2 i + 1], for i below `count`. With `clean`, values that are
/// not finite or out of range become 0, as in split().
void deinterleave(const sample* in, sample* even, sample* odd, size_t count, bool clean);

/// out[i] = even[i] / 2 + the sum over k < `pairs` of taps[k] * (odd[i + k] + odd[i - 1 - k]),
/// for 2 to 4 pairs. Up to max_lanes values too many are read and written.
void filter_half_band(const float* taps, size_t pairs, const sample* even, const sample* odd,
                      sample* out, size_t count);

} // namespace gr::uep
