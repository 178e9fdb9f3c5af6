// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstddef>

namespace gr::uep
{

/// Copies soft values of unknown origin so that a decoder may take them: NaN becomes 0, and
/// magnitudes are limited so that sums stay finite.
inline void copy_finite(const float* from, float* to, size_t count)
{
    static constexpr float limit = 1e25f;
    std::transform(from, from + count, to, [](float value) {
        return value == value ? std::clamp(value, -limit, limit) : 0.f;
    });
}

} // namespace gr::uep
