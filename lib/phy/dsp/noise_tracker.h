// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::uep::phy
{

/// Whether squared errors are too unequal for Gaussian noise of one variance, by their kurtosis.
/// Steady noise passes for uneven in fewer than one run of 1000. Negative entries are left out.
bool is_uneven(const float* squared_errors, size_t size);

/// The variance behind each squared error of complex Gaussian noise whose level jumps, as with
/// bursts. The level is a hidden Markov chain over steps of 4.8 dB, and the forward-backward
/// algorithm gives its mean (Rabiner, "A Tutorial on Hidden Markov Models and Selected Applications
/// in Speech Recognition", 1989). A negative entry is an error that was not measured.
///
/// Range: from 33 dB below the median to 38 dB above. One value shows a jump of 12 dB, and about
/// ten show one of 5 dB.
std::vector<float> track_noise(const std::vector<float>& squared_errors);

} // namespace gr::uep::phy
