// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/ofdm/frame_format.h"

namespace gr::uep::phy::ofdm
{

/// Sets bursts to zero before the FFT spreads them over a whole row, and restores the row's gain
/// (Zhidkov, "Performance Analysis and Optimization of OFDM Receiver with Blanking Nonlinearity in
/// Impulsive Noise Environment", 2006). Losing a share b of a row adds b / (1 - b) of its power as
/// noise, which is left in `symbol_noise`. Returns the median power of the rows.
///
/// Range: bursts from 13 dB above the signal and noise, and up to three rows long.
float blank_bursts(planar_out samples, size_t symbols, size_t symbol_size,
                   std::vector<float>& symbol_noise);

/// Removes tones from cells that are still scrambled. A tone's frequency comes from its phase step
/// between rows, and each row then loses its least-squares projection on the tone's leakage through
/// the FFT (see Coulson, "Narrowband Interference in Pilot Symbol Assisted OFDM Systems", 2004).
/// That takes about one carrier's signal with it, which is left in `subcarrier_noise`.
///
/// Range: three tones within the band, each with at least 4 times the power of a carrier.
void cancel_tones(const mode& form, planar_out cells, size_t symbols,
                  std::vector<float>& subcarrier_noise);

} // namespace gr::uep::phy::ofdm
