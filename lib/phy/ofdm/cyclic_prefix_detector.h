// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/ofdm/frame_format.h"

#include <optional>

namespace gr::uep::phy::ofdm
{

/// The search runs at this many samples per symbol period, enough for any carrier offset in range.
constexpr size_t search_ratio = 2;

struct symbol_timing {
    size_t start; ///< of the first cyclic prefix, in samples
    /// The carrier offset modulo the subcarrier spacing, in radians per sample.
    double frequency;
};

/// Finds the OFDM symbol timing of one mode by autocorrelation: a cyclic prefix is a copy of the
/// end of its OFDM symbol (van de Beek, Sandell and Borjesson, "ML Estimation of Time and Frequency
/// Offset in OFDM Systems", 1997). The correlation is summed over all the OFDM symbols given, and
/// compared with its own variance outside the prefix, so neither the signal's level nor an
/// interfering tone matters. Returns nothing if no peak stands out.
///
/// Range: any carrier offset, and Es/N0 from -6 dB in 16384 symbol periods. The timing is that of
/// the strongest paths, to within a few symbol periods. Noise gives a false alarm about once in
/// 1000 calls.
std::optional<symbol_timing> detect_cyclic_prefix(const mode& form, planar_in samples,
                                                  size_t count);

} // namespace gr::uep::phy::ofdm
