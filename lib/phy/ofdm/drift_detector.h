// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/ofdm/cyclic_prefix_detector.h"

namespace gr::uep::phy::ofdm
{

/// The fastest drift of the carrier frequency that is tracked, in (symbol rate)^2. That is 1500
/// Hz/s at 100 ksymbol/s.
constexpr double max_drift = 1.5e-7;

/// Estimates the drift of the carrier frequency from the cyclic prefixes. The phase of a prefix's
/// correlation is proportional to the carrier offset, so a drift rotates it from one OFDM symbol to
/// the next. The rate of rotation is found as the peak of a periodogram (Rife and Boorstyn,
/// "Single-Tone Parameter Estimation from Discrete-Time Observations", 1974).
///
/// `start` is the index of the first cyclic prefix in `samples`. Returns the drift in radians per
/// sample squared, or nothing if it is lost in the noise, or so slow that the pilot detector works
/// without correcting it.
std::optional<double> detect_drift(const mode& form, planar_in samples, size_t count, size_t start);

} // namespace gr::uep::phy::ofdm
