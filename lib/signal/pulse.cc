// SPDX-License-Identifier: GPL-3.0-or-later
#include "signal/pulse.h"

#include "util/ranges.h"

#include <cmath>

namespace gr::uep
{
namespace
{

// Tapering the outer quarter lowers both the far sidelobes and the interference between symbols.
constexpr double tapered_share = 0.25;

double sinc(double x) { return std::abs(x) < 1e-9 ? 1 : std::sin(pi * x) / (pi * x); }

} // namespace

pulse::pulse(double rolloff) : d_rolloff(rolloff)
{
    require_between("the roll-off", rolloff, 0.05, 1);
    d_half_width = std::max(8.0, std::round(2.4 / rolloff));
}

// Both pulses are written as sums of sincs, which avoids the usual formulas' special cases of 0 /
// 0.
double pulse::operator()(double time) const
{
    const double root = (1 - d_rolloff) * sinc((1 - d_rolloff) * time) +
                        d_rolloff * (std::cos(pi * (time + 0.25)) * sinc(d_rolloff * time + 0.25) +
                                     std::cos(pi * (time - 0.25)) * sinc(d_rolloff * time - 0.25));
    const double to_edge = (1 - std::abs(time) / d_half_width) / tapered_share;
    return root * (0.5 - 0.5 * std::cos(pi * std::clamp(to_edge, 0.0, 1.0)));
}

double pulse::raised_cosine(double time) const
{
    return sinc(time) * pi / 4 * (sinc(d_rolloff * time + 0.5) + sinc(d_rolloff * time - 0.5));
}

filter_bank low_pass(double pass_edge, double stop_edge, uint32_t phases)
{
    // Kaiser's window and his formulas for its length and shape.
    constexpr double rejection_db = 80;
    constexpr double shape = 0.1102 * (rejection_db - 8.7);
    const double half_width = (rejection_db - 8) / (2.285 * 4 * pi * (stop_edge - pass_edge));
    const double bandwidth = pass_edge + stop_edge;
    const double gain = bandwidth / std::cyl_bessel_i(0.0, shape);
    return {half_width, phases, [=](double time) {
                const double place = time / half_width;
                return gain * sinc(bandwidth * time) *
                       std::cyl_bessel_i(0.0, shape * std::sqrt(1 - place * place));
            }};
}

} // namespace gr::uep
