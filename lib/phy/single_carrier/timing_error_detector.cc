// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/single_carrier/timing_error_detector.h"

namespace gr::uep::phy::single_carrier
{
namespace
{

constexpr size_t run_of_pilots = 32;

// A floor on N0, below which errors other than noise dominate.
constexpr float least_n0 = 1e-3f;

} // namespace

timing_error_detector::timing_error_detector(const pulse& shape)
{
    constexpr double step = 1e-3;
    for (int k = 1; k <= reach; k++) {
        const double rise = shape.raised_cosine(k + step) - shape.raised_cosine(k - step);
        d_slopes[k] = static_cast<float>(rise / (2 * step));
        d_sensitivity += 2 * d_slopes[k] * d_slopes[k];
    }
}

const std::vector<timing_error>& timing_error_detector::measure(planar_in symbols,
                                                                const pilot_symbols& pilots,
                                                                const channel_estimator& channel)
{
    // Scaling each symbol by the MMSE factor removes the most noise from its error.
    const float shrink = 1 / (1 + channel.n0());
    const double noise = std::max(channel.n0(), least_n0) * channel.power();
    const auto slope_at = [this](const float* here) {
        std::array<float, reach> terms; // apart, so that the compiler can vectorise
        for (int k = 0; k < reach; k++)
            terms[k] = d_slopes[k + 1] * (here[k + 1] - here[-k - 1]);
        static_assert(reach == 4);
        return (terms[0] + terms[2]) + (terms[1] + terms[3]);
    };
    d_errors.clear();
    for (size_t first = 0, end = head_symbols; first < pilots.size();
         first = end, end = std::min(end + run_of_pilots, pilots.size())) {
        float correlation = 0;
        float energy = 1e-20f;
        for (size_t i = first; i < end; i++) {
            if (pilots.values[i] == sample())
                continue;
            const float weight = channel.has_even_noise() ? 1 : 1 / channel.relative_noise(i);
            const planar_in here = symbols + pilots.positions[i];
            const sample slope(slope_at(here.re), slope_at(here.im));
            const sample error = channel.expected()[i] - shrink * here[0];
            correlation += weight * (error.real() * slope.real() + error.imag() * slope.imag());
            // Measured, not assumed, because the slots of a scheme may differ in energy.
            energy += weight * shrink * std::norm(slope);
        }
        d_errors.push_back({(pilots.positions[first] + pilots.positions[end - 1]) / 2.0,
                            correlation / energy, noise / (2 * energy)});
    }
    return d_errors;
}

double timing_error_detector::loss(double mean_square, float n0) const
{
    constexpr double peak_curvature = pi * pi / 3;
    return mean_square * (peak_curvature + d_sensitivity / std::max(n0, least_n0));
}

} // namespace gr::uep::phy::single_carrier
