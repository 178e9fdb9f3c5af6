// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/planar.h"

namespace gr::uep::phy
{

/// Estimates the frequency of a tone in noise, in radians per value, by delay and multiply (Mengali
/// and D'Andrea, "Synchronization Techniques for Digital Receivers", 1997, chapter 3). It
/// overwrites `values`.
///
/// The phase step between sums of 16 values gives a coarse estimate, and that between sums of 64
/// refines it. With M sums of 64, the variance is about M / 5 times the Cramer-Rao bound, and 4 dB
/// more at the ends of the range.
///
/// Range: frequencies within +-pi / 16, and an SNR per value from about -8 dB. Fewer than 48 values
/// give 0.
double estimate_frequency(std::vector<sample>& values);

} // namespace gr::uep::phy
