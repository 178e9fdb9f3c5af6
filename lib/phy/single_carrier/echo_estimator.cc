// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/single_carrier/echo_estimator.h"

#include "phy/dsp/median.h"
#include "signal/vector_ops.h"

#include <cmath>

namespace gr::uep::phy::single_carrier
{
namespace
{

constexpr unsigned most_averaged = 16;

// Once the average has `most_averaged` headers, only one in this many is added. That saves time,
// and spans more fades.
constexpr unsigned frames_apart = 8;

constexpr double weakest_db = -25;

} // namespace

void echo_estimator::add(planar_in symbols, const pilot_symbols& pilots, double scale)
{
    if (d_frames++ % frames_apart != 0 && d_averaged == most_averaged)
        return;
    d_averaged = std::min(d_averaged + 1, most_averaged);
    const auto per_symbol = static_cast<float>(scale / header_symbols);
    for (size_t first = 0; first < d_powers.size(); first += tap_vector::size) {
        const tap_vector taps =
            correlate_at(symbols - reach + first, &pilots.positions[preamble_symbols],
                         &pilots.values[preamble_symbols], header_symbols);
        for (size_t k = 0; k < tap_vector::size; k++) {
            const float power = std::norm(per_symbol * sample(taps.re[k], taps.im[k]));
            d_powers[first + k] += (power - d_powers[first + k]) / d_averaged;
        }
    }
    find_paths();
}

void echo_estimator::find_paths()
{
    // Noise and the other symbols give a floor that is the same at every delay. In fading, a few
    // strong headers dominate the average, so the threshold counts only half of the headers.
    const float floor = median({d_powers.begin(), d_powers.end()});
    const float count = (d_averaged + 1) / 2.f;
    const float least = floor * (1 + 5 / std::sqrt(count) + 12 / count);
    // The timing follows one path, which therefore lies exactly at delay 0 and does not leak into
    // the neighbouring delays.
    const auto amplitude = [&](ptrdiff_t delay) {
        const bool inside = delay != 0 && delay >= -reach && delay < reach;
        return inside ? std::sqrt(std::max(d_powers[delay + reach] - floor, 0.f)) : 0;
    };
    const auto decibels = [](double power) {
        return 10 * std::log10(std::max(power, 1e-30));
    };

    std::vector<echo> paths;
    for (ptrdiff_t delay = -reach; delay < reach; delay++) {
        const float before = amplitude(delay - 1), here = amplitude(delay),
                    after = amplitude(delay + 1);
        if (delay == 0) {
            paths.push_back({0, decibels(d_powers[reach] - floor)});
        } else if (d_powers[delay + reach] > least && here > before && here >= after) {
            // A path between two delays leaks into both as a sinc pulse, so their ratio gives its
            // fractional delay.
            const double shift =
                (after > before ? after : -before) / (here + std::max(before, after));
            const double sinc = shift == 0 ? 1 : std::sin(pi * shift) / (pi * shift);
            paths.push_back({delay + shift, decibels(here * here / (sinc * sinc))});
        }
    }
    const echo strongest = *std::max_element(
        paths.begin(), paths.end(), [](echo a, echo b) { return a.power_db < b.power_db; });
    d_echoes.clear();
    for (const echo& path : paths)
        if (path.power_db - strongest.power_db > weakest_db)
            d_echoes.push_back({path.delay - strongest.delay, path.power_db - strongest.power_db});
}

} // namespace gr::uep::phy::single_carrier
