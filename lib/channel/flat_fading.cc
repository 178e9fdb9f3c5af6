// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/flat_fading.h"

#include <cmath>

namespace gr::uep
{
namespace
{

constexpr int scattered_paths = 16;
constexpr uint64_t random_stream = 1; // the noise has stream 0

} // namespace

flat_fading::flat_fading(const impairments& faults, double samples_per_symbol, uint64_t seed)
    : d_random(seed, random_stream)
{
    // Knots close enough that the gain moves by about 0.01 from one to the next.
    const double symbols = std::min({16.0, 1e-4 / (2 * pi * faults.phase_noise + 1e-12),
                                     1e-2 / (2 * pi * faults.fading_rate + 1e-12)});
    d_knot_spacing = std::max<size_t>(1, static_cast<size_t>(symbols * samples_per_symbol));
    const double interval = static_cast<double>(d_knot_spacing) / samples_per_symbol;
    d_phase_step = std::sqrt(2 * pi * faults.phase_noise * interval);

    if (faults.fading_rate > 0) {
        // Clarke's model: equal paths from all round, each with its own Doppler shift.
        const auto uniform = [this] {
            return static_cast<double>(d_random.bits()) * 0x1p-64;
        };
        d_steady = std::sqrt(faults.rician_k / (faults.rician_k + 1));
        const double amplitude = std::sqrt(1 / ((faults.rician_k + 1) * scattered_paths));
        for (int i = 0; i < scattered_paths; i++) {
            const double shift =
                faults.fading_rate * std::cos(pi * (i + uniform()) / scattered_paths);
            d_paths.push_back({std::polar(amplitude, 2 * pi * uniform()),
                               std::polar(1.0, 2 * pi * shift * interval)});
        }
    }
    d_knot = next_knot();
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
    if (d_paths.empty() && d_phase_step == 0)
        return;
    for (size_t i = 0; i < count; i++)
        samples.set(i, samples[i] * next());
}

sample flat_fading::next_knot()
{
    std::complex<double> gain = d_steady;
    for (path& scattered : d_paths) {
        gain += scattered.gain;
        scattered.gain *= scattered.turn;
    }
    d_phase += d_phase_step * d_random.normal();
    return sample(gain) * phasor(d_phase);
}

} // namespace gr::uep
