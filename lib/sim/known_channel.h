// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/path_gains.h"

namespace gr::uep
{

/// Turns each symbol x into (h x + noise) / h, the output of a zero-forcing equaliser. `powers`
/// holds each |h|^2, and any zero in it is raised slightly. The noise is circular, so h's phase is
/// not needed.
void add_equalized_noise(gaussian_noise& random, float n0, sample* symbols, float* powers,
                         size_t count);

/// The channel as an ideal OFDM receiver with perfect channel state information sees it: each
/// symbol lies at one frequency in the band, where the gain is known. A seed gives the same fades
/// as in channel_model.
class known_channel
{
public:
    /// `payload_share` is the fraction of the symbols on air that carry payload. The others take
    /// time too, during which the fading moves on.
    known_channel(const impairments& faults, double payload_share, uint64_t seed);

    /// Writes |h|^2 for the next `count` payload symbols.
    void next_powers(float* powers, size_t count);

private:
    path_gains d_paths;
    std::vector<planar_buffer> d_delay_phasors; // exp(-j 2 pi f delay), by path and frequency
    std::vector<sample> d_gains;                // by path, held from one knot to the next
    size_t d_until_knot = 0;
    size_t d_frequency = 0;
    planar_buffer d_response;
};

} // namespace gr::uep
