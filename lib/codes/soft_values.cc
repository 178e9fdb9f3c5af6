// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/soft_values.h"

#include <algorithm>
#include <cstdint>
#include <cstring>

namespace gr::uep
{

// These work on the floats' bit patterns, since the compiler does not vectorise the same steps on
// floats.
constexpr int32_t infinity = 0x7f800000, limit = 0x69000000; // limit is 2^83

void copy_finite(const float* from, float* to, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        int32_t bits;
        std::memcpy(&bits, from + i, sizeof bits);
        const int32_t size = bits & INT32_MAX;
        bits = size > infinity ? 0 : (bits ^ size) | std::min(size, int32_t{limit});
        std::memcpy(to + i, &bits, sizeof bits);
    }
}

bool are_moderate(const float* values, size_t count)
{
    int32_t excess = 0;
    for (size_t i = 0; i < count; i++) {
        int32_t bits;
        std::memcpy(&bits, values + i, sizeof bits);
        excess |= limit - (bits & INT32_MAX);
    }
    return excess >= 0;
}

} // namespace gr::uep
