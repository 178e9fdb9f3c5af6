// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/planar.h"

namespace gr::uep::phy
{

/// Estimates a slowly wandering value from noisy readings, by a Kalman filter run both ways.
class kalman_smoother
{
public:
    /// Reading i has the noise variance 1 / `weights[i]`, on any scale whose weights are near 1.
    ///
    /// Returns the variance of the value's step between readings, on that scale, that best
    /// predicts each reading from the earlier ones.
    static float fit_process_noise(const std::vector<sample>& measurements,
                                   const std::vector<float>& weights);

    void run(const std::vector<sample>& measurements, const std::vector<float>& weights,
             float process_noise);

    sample estimate(size_t index) const { return d_estimates[index]; }

    /// The estimate from all the other readings, whose error is independent of this one's noise.
    sample prediction(size_t index) const { return d_predictions[index]; }

private:
    std::vector<sample> d_estimates;
    std::vector<sample> d_predictions;
    std::vector<float> d_precisions;
};

} // namespace gr::uep::phy
