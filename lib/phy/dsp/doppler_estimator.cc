// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/doppler_estimator.h"

#include "signal/planar.h"

#include <cmath>

namespace gr::uep::phy
{
namespace
{

constexpr size_t merged = 4;
constexpr double memory = 1 - 1 / 200.0;

// An average over more Doppler cycles than this smooths the fading away.
constexpr double most_cycles = 0.05;

// The differences count as fading only if they exceed the noise by this many standard deviations.
constexpr double least_significance = 6;

} // namespace

void doppler_estimator::add(const float* envelope, size_t count, double scale)
{
    if (count < 2 * merged)
        return;
    // From one value to the next the envelope hardly moves, so those steps measure the noise.
    double noise = 0;
    for (size_t i = 1; i < count; i++)
        noise += (envelope[i] - envelope[i - 1]) * (envelope[i] - envelope[i - 1]);
    noise *= scale * scale / static_cast<double>(count - 1);

    std::vector<float> means(envelope, envelope + count);
    for (steps& sums : d_steps) {
        count /= merged;
        noise /= merged;
        double squares = 0, power = 0;
        for (size_t i = 0; i < count; i++) {
            const float* four = &means[merged * i];
            means[i] = (four[0] + four[1] + four[2] + four[3]) / merged;
            if (i > 0) {
                squares += (means[i] - means[i - 1]) * (means[i] - means[i - 1]);
                power += means[i] * means[i - 1];
            }
        }
        const double added = std::max<double>(count, 1) - 1;
        sums = {memory * sums.squares + scale * scale * squares,
                memory * sums.noise + added * noise,
                memory * memory * sums.noise_variance + 3 * added * noise * noise,
                memory * sums.power + scale * scale * power};
    }
}

double doppler_estimator::spread() const
{
    double found = 0, length = 1;
    for (const steps& sums : d_steps) {
        length *= merged;
        const double fading = sums.squares - sums.noise;
        if (found * length > most_cycles)
            break;
        if (fading > least_significance * std::sqrt(sums.noise_variance) && sums.power > 0)
            found = std::sqrt(fading / sums.power) / (pi * length);
    }
    return found;
}

} // namespace gr::uep::phy
