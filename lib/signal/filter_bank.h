// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/polyphase.h"

#include <volk/volk_alloc.hh>

#include <functional>

namespace gr::uep
{

/// A polyphase filter bank: a real impulse response, tabulated for `phases` fractional delays
/// between the input's samples.
class filter_bank
{
public:
    /// `response` takes a time in input samples, and is cut off at +-`half_width`.
    filter_bank(double half_width, uint32_t phases, const std::function<double(double)>& response);

    /// An output at time t uses length() inputs, from floor(t) - before() on.
    size_t before() const { return d_length / 2 - 1; }
    size_t length() const { return d_length; }

    /// Output i is the filtered input at time `before() + position + i * step`. Both are in the
    /// units of to_fixed().
    void apply(planar_in in, uint64_t position, uint64_t step, planar_out out, size_t count) const
    {
        filter_polyphase({d_rows.data(), d_length, d_stride, d_phases}, in, position, step, out,
                         count);
    }

private:
    size_t d_length;
    size_t d_stride;
    uint32_t d_phases;
    volk::vector<float> d_rows;
};

/// Converts a time in samples to fixed point, in units of 2^-32 samples. Integers add without
/// rounding, so results do not depend on how a stream is cut into calls.
inline uint64_t to_fixed(double samples) { return static_cast<uint64_t>(samples * 0x1p32 + 0.5); }

/// Filters a stream and gives an output every `step` inputs. `step` need not be a whole number.
class resampler
{
public:
    /// The first output is at input time -`delay`. Zeros precede the input.
    resampler(filter_bank bank, double step, double delay = 0);

    void push(const sample* in, size_t count) { split(in, extend(count), count); }

    /// Room for `count` more inputs, which the caller must fill.
    planar_out extend(size_t count) { return d_input.extend(count); }

    /// Appends enough zeros to release the outputs up to `extra` inputs after the last.
    void flush(size_t extra = 0);

    size_t available() const;

    /// `count` must not exceed available().
    void pull(planar_out out, size_t count);

private:
    filter_bank d_bank;
    uint64_t d_step;
    uint64_t d_position;
    planar_buffer d_input;
};

} // namespace gr::uep
