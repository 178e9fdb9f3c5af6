// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/ofdm/scattering_profile.h"

#include <cmath>
#include <numeric>

namespace gr::uep::phy::ofdm
{
namespace
{

constexpr double least_update = 0.1;

// Only the first terms are used to find delays. The scattered pilots alias each path to other
// delays, but with a Doppler shift that puts most of the alias's power into the higher terms.
constexpr size_t slow_terms = 4;

// Real paths are assumed to have at most this share of the Doppler shift of such an alias.
constexpr double alias_free_share = 0.3;

// Detection thresholds, in standard deviations of the noise: for a delay, for a term, and for one
// term at one delay.
constexpr double delay_threshold = 3;
constexpr double term_threshold = 2.5;
constexpr double bin_threshold = 6;

// The periodograms' window correlates the noise over this many neighbouring bins.
constexpr double correlated_bins = 4.7;

// The transmitter's and the receiver's filters spread each path, and so use up this many symbol
// periods at each end of the cyclic prefix.
constexpr double filter_margin = 3;

constexpr double weakest_echo_db = -30;
constexpr size_t most_echoes = 8;

} // namespace

scattering_profile::scattering_profile(const mode& form)
    : d_bins(2 * form.pilot_subcarriers()),
      d_max_phase_change(pi * form.window_symbols() / form.pilot_period * alias_free_share),
      d_mean(max_terms * d_bins), d_delays(d_bins), d_power(max_terms * d_bins)
{
}

void scattering_profile::add(const std::vector<float>& periodograms, double noise,
                             double least_share)
{
    const double update = std::max(1.0 / ++d_count, least_update);
    const auto kept = static_cast<float>(1 - update);
    for (float& mean : d_mean)
        mean *= kept;
    for (size_t i = 0; i < periodograms.size(); i++)
        d_mean[i] += (1 - kept) * (periodograms[i] - static_cast<float>(noise));
    d_variance = kept * kept * d_variance + update * update * noise * noise;
    find_delays(least_share);
    find_terms();
}

// Estimates the power delay profile. All terms have the same delays, so it is a weighted sum in
// which the strong terms count most.
void scattering_profile::find_delays(double least_share)
{
    std::fill(d_delays.begin(), d_delays.end(), 0);
    std::array<float, slow_terms> weights;
    for (size_t term = 0; term < slow_terms; term++)
        weights[term] = std::max(
            0.f, *std::max_element(&d_mean[term * d_bins], &d_mean[term * d_bins] + d_bins));
    const float greatest = *std::max_element(weights.begin(), weights.end());
    if (!(greatest > 0))
        return;
    double variance = 0;
    for (size_t term = 0; term < slow_terms; term++) {
        const float weight = weights[term] / greatest;
        variance += weight * weight * d_variance;
        for (size_t bin = 0; bin < d_bins; bin++)
            d_delays[bin] += weight * d_mean[term * d_bins + bin];
    }
    const double least =
        std::max(delay_threshold * std::sqrt(variance),
                 least_share * *std::max_element(d_delays.begin(), d_delays.end()));
    double total = 0;
    for (float& power : d_delays) {
        power = power > least ? power : 0;
        total += power;
    }
    for (float& power : d_delays)
        power = power > 0 ? static_cast<float>(power / total) : 0;
}

void scattering_profile::find_terms()
{
    const double squares =
        std::inner_product(d_delays.begin(), d_delays.end(), d_delays.begin(), 0.);
    const double least = term_threshold * std::sqrt(d_variance * correlated_bins * squares);
    const double least_bin = bin_threshold * std::sqrt(d_variance);
    d_terms = 0;
    for (size_t term = 0; term < max_terms; term++) {
        const float* mean = &d_mean[term * d_bins];
        const double matched = std::inner_product(d_delays.begin(), d_delays.end(), mean, 0.);
        d_term_power[term] = matched > least ? matched / squares : 0;
        // A path with a constant Doppler shift has spherical Bessel functions as its coefficients,
        // so its power falls from term to term at least by this factor.
        const double fall = 1.5 * std::pow(d_max_phase_change / (2 * term + 1), 2);
        for (size_t bin = 0; bin < d_bins; bin++) {
            // A strong bin keeps its own power, since one path may move while the others are
            // static.
            const double own = d_delays[bin] > 0 && mean[bin] > least_bin ? mean[bin] : 0;
            double power = std::max(d_term_power[term] * d_delays[bin], own);
            if (term >= slow_terms)
                power = std::min(power, fall * d_power[(term - 1) * d_bins + bin]);
            d_power[term * d_bins + bin] = static_cast<float>(power);
            if (power > 0)
                d_terms = term + 1;
        }
    }
}

double scattering_profile::delay(size_t bin) const
{
    return (static_cast<double>(bin) - (bin < d_bins / 2 ? 0 : d_bins)) / bins_per_period;
}

// The cost is the paths' power times their distance outside the prefix. It is convex, so walking
// downhill finds its minimum. Its small quadratic part centres the paths when all of them fit.
ptrdiff_t scattering_profile::best_centre(size_t cyclic_prefix) const
{
    const double reach = cyclic_prefix / 2.0 - filter_margin;
    const auto cost = [&](ptrdiff_t centre) {
        double total = 0;
        for (size_t bin = 0; bin < d_bins; bin++) {
            if (d_delays[bin] > 0) {
                const double distance = std::abs(delay(bin) - centre / bins_per_period);
                total += d_delays[bin] *
                         (std::max(0.0, distance - reach) + 1e-4 * distance * distance / reach);
            }
        }
        return total;
    };
    ptrdiff_t centre = 0;
    for (const ptrdiff_t step : {16, -16, 4, -4, 1, -1})
        while (cost(centre + step) < cost(centre))
            centre += step;
    return centre;
}

void scattering_profile::recentre(ptrdiff_t centre)
{
    const size_t first = (centre + d_bins) % d_bins;
    for (std::vector<float>* table : {&d_mean, &d_delays, &d_power})
        for (auto row = table->begin(); row != table->end(); row += d_bins)
            std::rotate(row, row + first, row + d_bins);
}

std::vector<echo> scattering_profile::echoes() const
{
    std::vector<echo> found;
    for (size_t bin = 0; bin < d_bins; bin++) {
        const float before = d_delays[(bin + d_bins - 1) % d_bins], top = d_delays[bin];
        const float after = d_delays[(bin + 1) % d_bins];
        if (!(top > before && top >= after && before > 0 && after > 0))
            continue;
        // Interpolate the peak with a parabola, which in decibels fits the window's main lobe well.
        const double rise = 10 * std::log10(top / before), fall = 10 * std::log10(top / after);
        const double shift = (rise - fall) / (2 * (rise + fall));
        double power = 0;
        for (size_t term = 0; term < d_terms; term++)
            power += d_mean[term * d_bins + bin];
        if (power > 2 * bin_threshold * std::sqrt(d_variance))
            found.push_back({delay(bin) + shift / bins_per_period,
                             10 * std::log10(power) + (rise - fall) * shift / 4});
    }
    std::sort(found.begin(), found.end(),
              [](const echo& a, const echo& b) { return a.power_db > b.power_db; });
    std::vector<echo> relative;
    for (const echo& path : found)
        if (relative.size() < most_echoes && path.power_db > found[0].power_db + weakest_echo_db)
            relative.push_back({path.delay - found[0].delay, path.power_db - found[0].power_db});
    std::sort(relative.begin(), relative.end(),
              [](const echo& a, const echo& b) { return a.delay < b.delay; });
    return relative;
}

} // namespace gr::uep::phy::ofdm
