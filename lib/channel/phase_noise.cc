// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/phase_noise.h"

#include "channel/settings.h"

namespace gr::uep
{

// `fading_rate` appears twice below only so that a seed gives the samples that it gave in release
// 1.0, where flat fading and phase noise shared their knots and their random numbers.
phase_noise::phase_noise(const impairments& faults, double samples_per_symbol, uint64_t seed)
    : d_random(seed, common_fading_stream)
{
    for (size_t i = 0; faults.fading_rate > 0 && i < 2 * common_fading_sinusoids; i++)
        d_random.bits();
    set(faults, samples_per_symbol);
    d_knot = next_knot();
}

void phase_noise::set(const impairments& faults, double samples_per_symbol)
{
    // The knots are so close that the phase moves by about 0.01 radians from one to the next.
    const double symbols = std::min({16.0, 1e-4 / (2 * pi * faults.phase_noise + 1e-12),
                                     1e-2 / (2 * pi * faults.fading_rate + 1e-12)});
    d_knot_spacing = std::max<size_t>(1, static_cast<size_t>(symbols * samples_per_symbol));
    const double interval = static_cast<double>(d_knot_spacing) / samples_per_symbol;
    d_deviation = std::sqrt(2 * pi * faults.phase_noise * interval);
}

void phase_noise::apply(planar_out samples, size_t count)
{
    if (d_deviation == 0)
        return;
    for (size_t i = 0; i < count; i++) {
        if (d_until_knot == 0) {
            const sample knot = next_knot();
            d_until_knot = d_knot_spacing;
            d_slope = (knot - d_knot) / static_cast<float>(d_until_knot);
            d_knot = knot;
        }
        samples.set(i, samples[i] * (d_knot - d_slope * static_cast<float>(d_until_knot--)));
    }
}

sample phase_noise::next_knot()
{
    d_phase += d_deviation * d_random.normal();
    return phasor(d_phase);
}

} // namespace gr::uep
