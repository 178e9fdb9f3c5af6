// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/planar.h"

#include <cstdint>

namespace gr::uep::phy
{

/// Writes the first `count` scrambling factors (1, j, -1 or -j) of docs/air-format.md.
inline void write_scrambler(planar_out out, size_t count)
{
    uint32_t state = 0x4d2b67;
    const auto next_bit = [&state] {
        state = (state << 1) | (((state >> 22) ^ (state >> 17)) & 1);
        return state & 1;
    };
    const sample quarter_turns[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    for (size_t i = 0; i < count; i++) {
        const uint32_t high = next_bit();
        out.set(i, quarter_turns[2 * high + next_bit()]);
    }
}

} // namespace gr::uep::phy
