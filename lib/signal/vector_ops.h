// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/planar.h"

#include <array>
#include <cstdint>

// The per-sample SIMD loops of the waveforms and the channel. Planar arguments must point into a
// planar_buffer, because whole vectors are read and written, even beyond `count`. Interleaved
// arguments are accessed for exactly `count` values.
namespace gr::uep
{

/// No vector holds more floats than this.
constexpr size_t max_lanes = 16;

/// Interleaved to planar. Parts that are not finite, or that would overflow or underflow when
/// squared and summed, become 0.
void split(const sample* in, planar_out out, size_t count);

/// Planar to interleaved.
void join(planar_in in, sample* out, size_t count);

/// Scales down the values whose magnitude exceeds `limit`.
void limit_magnitude(planar_out values, size_t count, float limit);

sample sum(planar_in in, size_t count);

struct power_summary {
    float mean;
    float peak;
};

/// `count` is a multiple of max_lanes.
power_summary measure_power(planar_in in, size_t count);

/// out[i] = (in[i] - dc, conjugated if asked) * gain * exp(j frequency i).
void mix(planar_in in, planar_out out, size_t count, sample dc, bool conjugate, sample gain,
         double frequency);

/// values[i] *= gain.
inline void scale_by(planar_out values, size_t count, sample gain)
{
    mix(values, values, count, 0, false, gain, 0);
}

/// out[i] = in[i] * factors[i].
void multiply(planar_in in, planar_in factors, planar_out out, size_t count);

/// out[i] = in[i] * conj(rotations[i]) * (gain + i * slope).
void derotate(planar_in in, planar_in rotations, planar_out out, size_t count, sample gain,
              sample slope);

/// out[i] += in[i] * gain.
void add_scaled(planar_in in, planar_out out, size_t count, sample gain);

/// The complex taps of an equaliser, or a correlation at as many lags.
struct tap_vector {
    static constexpr size_t size = 32;
    std::array<float, size> re{};
    std::array<float, size> im{};
};

/// out[i] = sum over k of taps[k] * in[i + k].
void filter(const tap_vector& taps, planar_in in, planar_out out, size_t count);

/// out[i] = sum over k of taps[k] * in[positions[i] + k].
void filter_at(const tap_vector& taps, planar_in in, const uint32_t* positions, sample* out,
               size_t count);

/// result[k] = sum over i of values[i] * conj(in[positions[i] + k]).
tap_vector correlate_at(planar_in in, const uint32_t* positions, const sample* values,
                        size_t count);

} // namespace gr::uep
