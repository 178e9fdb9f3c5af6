// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/ofdm/frame_format.h"

#include <optional>

namespace gr::uep::phy::ofdm
{

/// The search works on this many samples a symbol, which hold the signal at any carrier offset.
constexpr size_t search_ratio = 2;

struct symbol_timing {
    size_t start;     ///< of the first guard interval, in samples
    double frequency; ///< the carrier offset modulo the carrier spacing, in radians a sample
};

/// Finds the rows of one mode from their guard intervals, which repeat their ends (van de Beek,
/// Sandell and Borjesson, "ML Estimation of Time and Frequency Offset in OFDM Systems", 1997). The
/// correlation is summed over all the rows given, and judged against its own scatter outside the
/// guard interval, so neither the level nor a tone matters.
///
/// Range: any carrier offset, and from Es/N0 -6 dB in 16384 symbols. The time is that of the
/// strongest paths, to a few symbols. Noise passes about once in 1000 tries.
std::optional<symbol_timing> detect_cyclic_prefix(const mode& form, planar_in samples,
                                                  size_t count);

} // namespace gr::uep::phy::ofdm
