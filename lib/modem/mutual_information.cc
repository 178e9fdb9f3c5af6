// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/mutual_information.h"

#include <algorithm>
#include <array>
#include <bitset>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <tuple>

namespace gr::uep
{
namespace
{

using constellation = std::vector<std::complex<double>>;

constexpr double step = 0.6; // of the grid, in standard deviations of the noise on one axis
constexpr int reach = 24;    // the nodes on an axis at which a point's likelihood counts

/// One point's likelihood along one axis, from the node `first` on.
struct gaussian {
    uint32_t first = 0;
    std::array<double, reach> heights = {1};
};

/// Samples a Gaussian around each place, on a common grid. Grid nodes that no Gaussian reaches are
/// left out, so the grid stays small at any SNR.
std::vector<gaussian> gaussians_along(const std::vector<double>& places, double sigma)
{
    std::vector<uint32_t> order(places.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](auto a, auto b) { return places[a] < places[b]; });

    std::vector<gaussian> gaussians(places.size());
    uint32_t first = 0;
    double last_node = INFINITY;
    for (const uint32_t i : order) {
        const double place = places[i] / (sigma * step), node = std::round(place);
        if (!std::isfinite(place))
            throw std::invalid_argument("the points are too large for so little noise");
        first += uint32_t(std::clamp(node - last_node, 0.0, double(reach)));
        last_node = node;
        gaussians[i].first = first;
        // Successive values of a Gaussian differ by a ratio that falls geometrically.
        const double start = (node - place - (reach - 1) / 2.0) * step;
        double height = std::exp(-start * start / 2), ratio = std::exp(-step * (start + step / 2));
        for (double& each : gaussians[i].heights) {
            each = height;
            height *= ratio;
            ratio *= std::exp(-step * step);
        }
    }
    return gaussians;
}

/// Integrates the information density for the points with these labels, at the coordinates (x, y).
/// If `y` is empty, the problem is one-dimensional.
information_density integrate(const std::vector<uint32_t>& labels, const std::vector<double>& x,
                              const std::vector<double>& y, uint32_t known, uint32_t wanted,
                              double n0)
{
    const auto across = gaussians_along(x, std::sqrt(n0 / 2));
    const auto up =
        y.empty() ? std::vector<gaussian>(x.size()) : gaussians_along(y, std::sqrt(n0 / 2));

    // One point's contribution to one row of the grid. Sorting brings together the points that have
    // the same known bits, and within those the same wanted bits.
    struct slice {
        uint64_t known_and_row;
        uint32_t wanted, point;
    };
    std::vector<slice> slices;
    for (uint32_t i = 0; i < labels.size(); i++)
        for (int row = 0; row < (y.empty() ? 1 : reach); row++)
            slices.push_back(
                {uint64_t(labels[i] & known) << 32 | (up[i].first + row), labels[i] & wanted, i});
    std::sort(slices.begin(), slices.end(), [](const slice& a, const slice& b) {
        return std::tie(a.known_and_row, a.wanted) < std::tie(b.known_and_row, b.wanted);
    });

    const auto add = [&](std::vector<double>& row, auto first, auto last) {
        for (; first != last; ++first) {
            const gaussian &along = across[first->point], &above = up[first->point];
            const double scale = above.heights[uint32_t(first->known_and_row) - above.first];
            for (int k = 0; k < reach; k++)
                row[along.first + k] += scale * along.heights[k];
        }
    };
    // Likelihoods along one row of the grid: summed over all points with the same known bits, and
    // over those that also have the same wanted bits.
    std::vector<double> all(labels.size() * reach), own(all.size());
    double mass = 0, sum = 0, squares = 0;
    for (auto row = slices.begin(), row_end = row; row != slices.end(); row = row_end) {
        row_end = std::find_if(row, slices.end(),
                               [&](auto& s) { return s.known_and_row != row->known_and_row; });
        add(all, row, row_end);
        for (auto it = row; it != row_end;) {
            const auto last =
                std::find_if(it, row_end, [&](auto& s) { return s.wanted != it->wanted; });
            add(own, it, last);
            for (; it != last; ++it)
                for (size_t k = across[it->point].first, end = k + reach; k < end; k++)
                    if (own[k] > 0) {
                        const double log_posterior = std::log2(own[k] / all[k]);
                        mass += own[k];
                        sum += own[k] * log_posterior;
                        squares += own[k] * log_posterior * log_posterior;
                        own[k] = 0;
                    }
        }
        for (auto it = row; it != row_end; ++it)
            std::fill_n(&all[across[it->point].first], reach, 0.0);
    }
    const double equivocation = -sum / mass;
    return {std::max(0.0, double(std::bitset<32>(wanted).count()) - equivocation),
            std::max(0.0, squares / mass - equivocation * equivocation)};
}

/// The label bits that move a point along I, and those that move one along Q.
std::array<uint32_t, 2> bits_by_axis(const constellation& points)
{
    double size = 0;
    for (const auto& point : points)
        size = std::max({size, std::abs(point.real()), std::abs(point.imag())});
    std::array<uint32_t, 2> masks = {};
    for (uint32_t bit = 1; bit < points.size(); bit <<= 1)
        for (uint32_t label = 0; label < points.size(); label++) {
            const auto move = points[label ^ bit] - points[label];
            masks[0] |= std::abs(move.real()) > 1e-12 * size ? bit : 0;
            masks[1] |= std::abs(move.imag()) > 1e-12 * size ? bit : 0;
        }
    return masks;
}

/// The information density at one noise level. If no label bit moves a point along both I and Q,
/// the two axes are independent channels, whose means and variances add.
information_density at_level(const constellation& points, std::array<uint32_t, 2> axes,
                             uint32_t known, uint32_t wanted, double n0)
{
    const bool planar = axes[0] & axes[1];
    information_density total;
    for (int axis = 0; axis < (planar ? 1 : 2); axis++) {
        const uint32_t mask = planar ? ~0u : axes[axis];
        if (!(wanted & mask))
            continue;
        std::vector<uint32_t> labels;
        std::vector<double> x, y;
        for (uint32_t label = 0; label < points.size(); label++)
            if (!(label & ~mask)) {
                labels.push_back(label);
                x.push_back(axis ? points[label].imag() : points[label].real());
                if (planar)
                    y.push_back(points[label].imag());
            }
        const auto part = integrate(labels, x, y, known, wanted & mask, n0);
        total = {total.mean + part.mean, total.variance + part.variance};
    }
    return total;
}

} // namespace

information_density mutual_information(const constellation& points, uint32_t known, uint32_t wanted,
                                       const std::vector<noise_level>& noise)
{
    const size_t size = points.size();
    if (!size || (size & (size - 1)) || (known | wanted) >= size || (known & wanted))
        throw std::invalid_argument("the masks must pick different bits of the points' labels");
    for (const auto& point : points)
        if (!std::isfinite(point.real()) || !std::isfinite(point.imag()))
            throw std::invalid_argument("points must be finite");

    const auto axes = bits_by_axis(points);
    double weights = 0, mean = 0, square = 0;
    for (const auto& [n0, weight] : noise) {
        if (!(n0 > 0 && weight >= 0))
            throw std::invalid_argument("a noise level must be positive, its weight not negative");
        const auto part = at_level(points, axes, known, wanted, n0);
        weights += weight;
        mean += weight * part.mean;
        square += weight * (part.variance + part.mean * part.mean);
    }
    if (!(weights > 0))
        throw std::invalid_argument("no noise level has any weight");
    mean /= weights;
    return {mean, std::max(0.0, square / weights - mean * mean)};
}

} // namespace gr::uep
