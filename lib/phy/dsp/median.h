// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <vector>

namespace gr::uep::phy
{

/// The upper one, of an even number. There must be a value.
inline float median(std::vector<float> values)
{
    const auto middle = values.begin() + values.size() / 2;
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

/// The mean power of Gaussian noise over its median.
constexpr float mean_over_median = 1.4427f;

} // namespace gr::uep::phy
