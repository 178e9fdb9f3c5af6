// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/ofdm/frame_format.h"

namespace gr::uep::phy::ofdm
{

/// Impulse blanking: sets bursts to zero before the FFT spreads them over all subcarriers, and
/// scales the rest of the OFDM symbol to restore its gain (Zhidkov, "Performance Analysis and
/// Optimization of OFDM Receiver with Blanking Nonlinearity in Impulsive Noise Environment", 2006).
/// Blanking a share b of an OFDM symbol adds noise of b / (1 - b) times its power, which is
/// reported in `symbol_noise`. Returns the median power of the OFDM symbols.
///
/// Range: bursts from 13 dB above signal and noise, and up to three OFDM symbols long.
float blank_bursts(planar_out samples, size_t symbols, size_t symbol_size,
                   std::vector<float>& symbol_noise);

/// Removes interfering tones from the cells, before descrambling. A tone's frequency is estimated
/// from its phase step between OFDM symbols. Its leakage through the FFT is then fitted to each
/// OFDM symbol by least squares, and subtracted (see Coulson, "Narrowband Interference in Pilot
/// Symbol Assisted OFDM Systems", 2004). That also removes about one subcarrier's worth of signal,
/// which is reported as noise in `subcarrier_noise`.
///
/// Range: three tones within the band, each with at least 4 times the power of a subcarrier.
void cancel_tones(const mode& form, planar_out cells, size_t symbols,
                  std::vector<float>& subcarrier_noise);

} // namespace gr::uep::phy::ofdm
