// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/planar.h"

namespace gr::uep::phy
{

/// The least-mean-square estimate of a random walk from noisy measurements: a Kalman filter run
/// each way (Fraser and Potter, "The Optimum Linear Smoother as a Combination of Two Optimum Linear
/// Filters", 1969).
///
/// Range: two measurements or more, and a process noise from 1e-6 to 1 times the measurements'
/// noise.
class kalman_smoother
{
public:
    /// Measurement i has the noise variance 1 / `weights[i]`. The unit is arbitrary, but typical
    /// weights should be near 1.
    ///
    /// Returns the process noise (the variance of the walk's step, in that unit) that best predicts
    /// each measurement from the earlier ones, out of eight candidates.
    static float fit_process_noise(const std::vector<sample>& measurements,
                                   const std::vector<float>& weights);

    void run(const std::vector<sample>& measurements, const std::vector<float>& weights,
             float process_noise);

    sample estimate(size_t index) const { return d_estimates[index]; }

    /// The leave-one-out estimate, from all the other measurements. Its error is independent of
    /// this measurement's noise.
    sample prediction(size_t index) const { return d_predictions[index]; }

private:
    std::vector<sample> d_estimates;
    std::vector<sample> d_predictions;
    std::vector<float> d_precisions;
};

} // namespace gr::uep::phy
