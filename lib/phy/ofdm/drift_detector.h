// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/ofdm/cyclic_prefix_detector.h"

namespace gr::uep::phy::ofdm
{

/// The fastest drift of the carrier that is followed, in squared symbol rates: 1500 Hz/s at 100
/// ksymbol/s.
constexpr double max_drift = 1.5e-7;

/// The phase of a guard interval's correlation is the carrier offset, so a drift turns it from row
/// to row. The turn is found as the peak of a periodogram (Rife and Boorstyn, "Single-Tone
/// Parameter Estimation from Discrete-Time Observations", 1974).
///
/// `start` is where the first guard interval lies. Returns the drift in radians a sample squared,
/// or nothing if it is lost in the noise or too slow to hide a frame's pilots.
std::optional<double> detect_drift(const mode& form, planar_in samples, size_t count, size_t start);

} // namespace gr::uep::phy::ofdm
