// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/flat_fading.h"
#include "channel/path_gains.h"

namespace gr::uep
{

/// Turns x into (h x + noise) / h, given each |h|^2 in `powers`, which it keeps above 0. Noise has
/// no preferred phase, so only the size of h matters.
void add_equalized_noise(gaussian_noise& random, float n0, sample* symbols, float* powers,
                         size_t count);

/// Paths and fading as a perfect receiver sees them: each symbol has a frequency of its own within
/// the band, and a gain that is known. A seed gives the same fades as in channel_model.
class known_channel
{
public:
    /// `payload_share` of the symbols on air carry payload, which sets how fast its time passes.
    known_channel(const impairments& faults, double payload_share, uint64_t seed);

    /// Writes |h|^2 for the next `count` payload symbols.
    void next_powers(float* powers, size_t count);

private:
    path_gains d_paths;
    flat_fading d_fading;
    std::vector<planar_buffer> d_turns; // by path, then frequency
    std::vector<sample> d_gains;        // by path, held from one knot to the next
    size_t d_until_knot = 0;
    size_t d_frequency = 0;
    planar_buffer d_response;
};

} // namespace gr::uep
