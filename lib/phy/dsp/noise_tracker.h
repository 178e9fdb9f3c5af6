// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::uep::phy
{

/// A kurtosis test: whether the squared errors vary too much for Gaussian noise of constant
/// variance. Such noise gives a false alarm in fewer than 1 call in 1000. Negative entries are
/// ignored.
bool is_uneven(const float* squared_errors, size_t size);

/// Estimates the noise variance at each of a run of squared errors, for complex Gaussian noise
/// whose level jumps, as with bursts. The level is modelled as a hidden Markov chain with states
/// 4.8 dB apart, and estimated by the forward-backward algorithm (Rabiner, "A Tutorial on Hidden
/// Markov Models and Selected Applications in Speech Recognition", 1989). A negative entry marks an
/// error that was not measured.
///
/// Range: from 33 dB below the median to 38 dB above. One value is enough to detect a jump of 12
/// dB, and about ten for one of 5 dB.
std::vector<float> track_noise(const std::vector<float>& squared_errors);

} // namespace gr::uep::phy
