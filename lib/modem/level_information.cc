// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/level_information.h"

#include <algorithm>
#include <cmath>

namespace gr::uep
{
namespace
{

// With this step, linear interpolation is accurate to about 0.1 dB.
constexpr double lowest_db = -30;
constexpr double step_db = 1.5;
constexpr size_t entries = 55;

// The work that one call of fill_table() may do. An entry costs as many units as the constellation
// has points.
constexpr size_t points_a_call = 1024;

} // namespace

level_information::level_information(const scheme& description)
{
    for (const slot& part : description.slots()) {
        const uint32_t label = uint32_t(part.points.size()) - 1;
        uint32_t later = label;
        for (const level& stage : part.levels) {
            const uint32_t own = later & ~(later >> stage.bits);
            d_levels.push_back({{part.points.begin(), part.points.end()}, label & ~later, own, {}});
            later &= ~own;
        }
    }
}

information_density level_information::compute(size_t level, double n0) const
{
    const entry& found = d_levels[level];
    return mutual_information(found.points, found.known, found.own, {{n0}});
}

bool level_information::fill_table()
{
    size_t work = 0;
    for (size_t level = 0; level < d_levels.size(); level++)
        for (auto& table = d_levels[level].table; table.size() < entries;) {
            if (work >= points_a_call)
                return false;
            table.push_back(
                compute(level, std::pow(10, -(lowest_db + step_db * table.size()) / 10)));
            work += d_levels[level].points.size();
        }
    return true;
}

information_density level_information::at(size_t level, double esn0_db) const
{
    const double place = std::clamp((esn0_db - lowest_db) / step_db, 0.0, entries - 1.0);
    const size_t index = std::min(size_t(place), entries - 2);
    const information_density &below = d_levels[level].table[index],
                              &above = d_levels[level].table[index + 1];
    const double share = place - double(index);
    return {below.mean + share * (above.mean - below.mean),
            below.variance + share * (above.variance - below.variance)};
}

information_density level_information::over(size_t level, const snr_histogram& symbols,
                                            double gain_db) const
{
    double mean = 0, square = 0;
    for (size_t bin = 0; bin < snr_histogram::bins; bin++)
        if (const unsigned count = symbols.counts[bin]) {
            const information_density part = at(level, snr_histogram::level_db(bin) + gain_db);
            mean += count * part.mean;
            square += count * (part.variance + part.mean * part.mean);
        }
    mean /= double(symbols.total);
    return {mean, std::max(0.0, square / double(symbols.total) - mean * mean)};
}

} // namespace gr::uep
