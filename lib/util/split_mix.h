// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::uep
{

/// Advances `counter` and returns the next output of the SplitMix64 random generator. The air
/// format uses it for whitening and interleaving, so it must never change.
inline uint64_t split_mix(uint64_t& counter)
{
    uint64_t z = counter += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
}

} // namespace gr::uep
