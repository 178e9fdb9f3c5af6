// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/ofdm/carrier_tracker.h"

#include "phy/ofdm/drift_detector.h"

#include <algorithm>

namespace gr::uep::phy::ofdm
{
namespace
{

// A filter's alpha and beta, per span. Each filter begins with the gains of a least-squares fit to
// all measurements so far, which fall until they reach `least_gains`.
struct gains {
    double frequency;
    double drift;
};
constexpr std::array<gains, 3> least_gains{{{0.15, 0}, {0.4, 0.1}, {0.9, 0.7}}};
constexpr double mean_gain = 0.2;

// A faster filter is chosen only if its mean squared error is smaller by this factor.
constexpr double switch_ratio = 2;

// In radians per symbol period. The channel estimator absorbs such an offset at no cost.
constexpr double harmless_offset = 2 * pi * 2e-6;

double square(double value) { return value * value; }

} // namespace

carrier carrier_tracker::start(const carrier_measurement& first)
{
    const carrier steady{first.found.frequency, 0};
    d_filters = {{{steady}, {first.found}, {first.found}}};
    d_spread = first.spread;
    d_spans = 1;
    // A linear sweep over a width w has the variance w^2 / 12. The measured drift is believed only
    // if that exceeds the Doppler spread, since fading could mimic a smaller one.
    const double sweep = square(first.found.drift * first.length) / 12;
    return sweep > first.spread + square(harmless_offset) ? first.found : steady;
}

carrier carrier_tracker::update(const carrier_measurement& next)
{
    const auto count = static_cast<double>(++d_spans);
    const double mean_update = next.confidence * std::max(1 / (count - 1), mean_gain);
    d_spread += mean_update * (next.spread - d_spread);
    // This is 1 / elapsed, but less for spans that overlap, because those say little about the
    // drift.
    const double per_time = next.elapsed / square(std::max(next.elapsed, next.length));

    const filter* chosen = &d_filters[0];
    for (size_t i = 0; i < d_filters.size(); i++) {
        const bool drifts = least_gains[i].drift > 0;
        const gains fit =
            drifts ? gains{(4 * count - 2) / (count * (count + 1)), 6 / (count * (count + 1))}
                   : gains{1 / count, 0};
        auto& [state, mean_error] = d_filters[i];
        state.frequency += state.drift * next.elapsed;
        const double error = next.found.frequency - state.frequency;
        mean_error += mean_update * (square(error) - mean_error);
        state.frequency +=
            next.confidence * std::max(fit.frequency, least_gains[i].frequency) * error;
        state.drift +=
            next.confidence * std::max(fit.drift, least_gains[i].drift) * error * per_time;
        state.drift = std::clamp(state.drift, -2 * pi * max_drift, 2 * pi * max_drift);
        if (chosen->error > switch_ratio * mean_error + d_spread + square(harmless_offset))
            chosen = &d_filters[i];
    }
    return chosen->state;
}

} // namespace gr::uep::phy::ofdm
