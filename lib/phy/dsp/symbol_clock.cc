// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/symbol_clock.h"

#include <algorithm>
#include <cmath>

namespace gr::uep::phy
{
namespace
{

// Standard deviations: of the first timing (in symbols) and clock offset, and of the timing change
// (in symbols) that a jump or a change of clock rate may cause in one frame.
constexpr double first_start_error = 0.2;
constexpr double first_clock_offset = 150e-6;
constexpr double start_process_noise = 0.01;
constexpr double drift_process_noise = 0.02;

double square(double x) { return x * x; }

} // namespace

symbol_clock::symbol_clock(double nominal_period, double start)
    : d_nominal_period(nominal_period),
      d_prior{start, nominal_period, square(first_start_error * nominal_period), 0,
              square(first_clock_offset * nominal_period)},
      d_line(d_prior)
{
}

double symbol_clock::drift(size_t symbols) const
{
    return std::sqrt(std::max(d_line.period_variance, 0.0)) / d_nominal_period *
           static_cast<double>(symbols);
}

double symbol_clock::fit(const std::vector<timing_error>& errors, size_t span)
{
    line best = d_prior;
    for (const timing_error& error : errors) {
        const double miss =
            position(error.time - error.late) - (best.start + error.time * best.period);
        const double with_start = best.start_variance + error.time * best.covariance;
        const double with_period = best.covariance + error.time * best.period_variance;
        const double variance =
            with_start + error.time * with_period + error.variance * square(d_nominal_period);
        best.start += miss * with_start / variance;
        best.period += miss * with_period / variance;
        best.start_variance -= with_start * with_start / variance;
        best.covariance -= with_start * with_period / variance;
        best.period_variance -= with_period * with_period / variance;
    }
    if (!std::isfinite(best.start + best.period))
        return 0;
    best.start = std::clamp(best.start, position(-1), position(1));
    best.period = std::clamp(best.period, d_nominal_period * (1 - max_offset),
                             d_nominal_period * (1 + max_offset));

    const double first = (best.start - d_line.start) / d_nominal_period;
    const double last =
        first + static_cast<double>(span) * (best.period - d_line.period) / d_nominal_period;
    d_line = best;
    return (first * first + first * last + last * last) / 3;
}

void symbol_clock::advance(size_t length)
{
    const auto symbols = static_cast<double>(length);
    d_line.start = position(symbols);
    d_line.start_variance += symbols * (2 * d_line.covariance + symbols * d_line.period_variance) +
                             square(start_process_noise * d_nominal_period);
    d_line.covariance += symbols * d_line.period_variance;
    d_line.period_variance += square(drift_process_noise * d_nominal_period / symbols);
    d_prior = d_line;
}

void symbol_clock::shift(double samples)
{
    d_prior.start += samples;
    d_line.start += samples;
}

} // namespace gr::uep::phy
