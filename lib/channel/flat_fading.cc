// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/flat_fading.h"

#include <cmath>

namespace gr::uep
{
namespace
{

constexpr size_t sinusoids = 16;
constexpr uint64_t random_stream = 1; // the noise has stream 0

} // namespace

flat_fading::flat_fading(const impairments& faults, double samples_per_symbol, uint64_t seed)
    : d_random(seed, random_stream)
{
    set(faults, samples_per_symbol);
    d_knot = next_knot();
}

void flat_fading::set(const impairments& faults, double samples_per_symbol)
{
    // Knots close enough that the gain moves by about 0.01 from one to the next.
    const double symbols = std::min({16.0, 1e-4 / (2 * pi * faults.phase_noise + 1e-12),
                                     1e-2 / (2 * pi * faults.fading_rate + 1e-12)});
    d_knot_spacing = std::max<size_t>(1, static_cast<size_t>(symbols * samples_per_symbol));
    const double interval = static_cast<double>(d_knot_spacing) / samples_per_symbol;
    d_phase_step = std::sqrt(2 * pi * faults.phase_noise * interval);

    d_scattered = faults.fading_rate > 0 ? 1 / (faults.rician_k + 1) : 0;
    if (d_scattered > 0 && !d_scatterers)
        d_scatterers.emplace(sinusoids, d_random);
    if (d_scatterers)
        d_scatterers->set_speed(2 * pi * faults.fading_rate * interval);
}

sample flat_fading::next()
{
    if (d_left == 0) {
        const sample knot = next_knot();
        d_left = d_knot_spacing;
        d_slope = (knot - d_knot) / static_cast<float>(d_left);
        d_knot = knot;
    }
    return d_knot - d_slope * static_cast<float>(d_left--);
}

void flat_fading::apply(planar_out samples, size_t count)
{
    if (d_scattered == 0 && d_phase_step == 0)
        return;
    for (size_t i = 0; i < count; i++)
        samples.set(i, samples[i] * next());
}

sample flat_fading::next_knot()
{
    std::complex<double> gain = std::sqrt(1 - d_scattered);
    if (d_scatterers)
        gain += std::sqrt(d_scattered) * d_scatterers->next();
    d_phase += d_phase_step * d_random.normal();
    return sample(gain) * phasor(d_phase);
}

} // namespace gr::uep
