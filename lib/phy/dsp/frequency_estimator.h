// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/planar.h"

namespace gr::uep::phy
{

/// The frequency of a tone in noise, in radians a value, by delay and multiply (Mengali and
/// D'Andrea, "Synchronization Techniques for Digital Receivers", 1997, chapter 3). It overwrites
/// `values`.
///
/// The phase step between sums of 16 values is unambiguous, and that between sums of 64 refines it.
/// With M such sums the variance is about M / 5 times the Cramer-Rao bound, and 4 dB more at the
/// ends of the range.
///
/// Range: within pi / 16 of 0, and from about -8 dB a value. Fewer than 48 values give 0.
double estimate_frequency(std::vector<sample>& values);

} // namespace gr::uep::phy
