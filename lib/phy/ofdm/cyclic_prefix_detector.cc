// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/ofdm/cyclic_prefix_detector.h"

#include "phy/ofdm/kernels.h"

#include <numeric>

namespace gr::uep::phy::ofdm
{
namespace
{

// Products are summed in groups of this many, which makes the sums nearly independent.
constexpr size_t group = 8;

// The detection threshold on |peak|^2 / variance. In noise, that ratio is exponentially distributed
// with mean 1.
constexpr double detection_threshold = 13;

} // namespace

std::optional<symbol_timing> detect_cyclic_prefix(const mode& form, planar_in samples, size_t count)
{
    const size_t lag = search_ratio * form.subcarriers,
                 period = search_ratio * form.ofdm_symbol_length();
    planar_buffer folded(period);
    folded.data().clear(period);
    for (size_t at = 0; at + lag + period <= count; at += period)
        add_products(samples + (at + lag), samples + at, folded.data(), period);

    const size_t groups = period / group, inside = search_ratio * form.cyclic_prefix / group;
    std::vector<std::complex<double>> sums(groups);
    for (size_t i = 0; i < period; i++)
        sums[i / group] += folded.data()[i];
    const auto mean = std::accumulate(sums.begin(), sums.end(), std::complex<double>()) /
                      static_cast<double>(groups);
    for (auto& sum : sums)
        sum -= mean;

    auto window = std::accumulate(sums.begin(), sums.begin() + inside, std::complex<double>());
    auto peak = window;
    size_t best = 0;
    for (size_t first = 1; first < groups; first++) {
        window += sums[(first + inside - 1) % groups] - sums[first - 1];
        if (std::norm(window) > std::norm(peak)) {
            peak = window;
            best = first;
        }
    }

    const auto outside = static_cast<double>(groups - inside);
    double scatter = 0;
    for (size_t i = inside; i < groups; i++)
        scatter += std::norm(sums[(best + i) % groups] + peak / outside);
    const double variance = scatter / (outside - 1) * inside * outside / groups;
    if (!(std::norm(peak) > detection_threshold * variance))
        return {};
    return symbol_timing{best * group, std::arg(peak) / lag};
}

} // namespace gr::uep::phy::ofdm
