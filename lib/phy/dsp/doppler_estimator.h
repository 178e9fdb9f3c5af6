// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>

namespace gr::uep::phy
{

/// Estimates the Doppler spread f of flat fading from how fast the envelope changes: the mean
/// square of its slope is (pi f)^2 times the mean power (Jakes, "Microwave Mobile Communications",
/// 1974, chapter 1). A carrier offset and phase noise leave the envelope alone, and so do not
/// count.
///
/// Slopes are measured between averages of 4, 16, 64 and 256 values, and corrected for the noise.
/// The longest average that does not smooth the fading away is used. The estimate covers about the
/// last 200 calls of add().
///
/// Range: up to 0.02 cycles per value. It reads up to 10% low.
class doppler_estimator
{
public:
    /// A run of evenly spaced measurements of the envelope, in white noise. `scale` multiplies
    /// them.
    void add(const float* envelope, size_t count, double scale);

    /// As frame_statistics::doppler_spread, but in cycles per value.
    double spread() const;

private:
    /// Running sums over the differences between consecutive averages of one length.
    struct steps {
        double squares = 0;
        double noise = 0; // the part of `squares` that the noise explains
        double noise_variance = 0;
        double power = 0;
    };

    std::array<steps, 4> d_steps;
};

} // namespace gr::uep::phy
