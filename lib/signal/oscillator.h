// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/interleaved_ops.h"
#include "signal/vector_ops.h"

#include <cmath>

namespace gr::uep
{

/// Shifts samples in frequency, with a phase that runs on from one call to the next.
class oscillator
{
public:
    /// mix() accumulates its phase in single precision, so it is restarted from the exact phase
    /// after this many samples.
    static constexpr size_t batch = 1024;

    /// In place, in a planar_buffer. `frequency` is in radians per sample.
    void shift(planar_out samples, size_t count, double frequency, double gain, bool conjugate)
    {
        for (size_t done = 0; done < count; done += batch) {
            const size_t now = std::min(batch, count - done);
            mix(samples + done, samples + done, now, 0, conjugate,
                sample(std::polar(gain, d_phase)), frequency);
            d_phase = std::remainder(d_phase + frequency * static_cast<double>(now), 2 * pi);
        }
    }

    /// Adds the oscillator's own tone to samples in a planar_buffer.
    void add_tone(planar_out samples, size_t count, double frequency, sample amplitude)
    {
        d_planar.resize(count);
        std::fill_n(d_planar.data().re, count, 1.f);
        std::fill_n(d_planar.data().im, count, 0.f);
        shift(d_planar.data(), count, frequency, 1, false);
        add_scaled(d_planar.data(), samples, count, amplitude);
    }

    /// On plain arrays of any length, which may be the same.
    void shift(const sample* in, sample* out, size_t count, double frequency, double gain = 1)
    {
        rotate(in, out, count, sample(std::polar(gain, d_phase)), frequency);
        d_phase = std::remainder(d_phase + frequency * static_cast<double>(count), 2 * pi);
    }

private:
    double d_phase = 0;
    planar_buffer d_planar;
};

} // namespace gr::uep
