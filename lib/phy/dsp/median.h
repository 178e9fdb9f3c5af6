// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <vector>

namespace gr::uep::phy
{

/// The median, or the upper of the two middle values if their number is even. `values` must not be
/// empty.
inline float median(std::vector<float> values)
{
    const auto middle = values.begin() + values.size() / 2;
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

/// The ratio of the mean to the median of complex Gaussian noise's power, 1 / ln 2.
constexpr float mean_over_median = 1.4427f;

} // namespace gr::uep::phy
