// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>

namespace gr::uep::phy
{

/// The Doppler spread of flat fading, from how fast its envelope moves: the mean square of the
/// slope is (pi f)^2 times the mean power (Jakes, "Microwave Mobile Communications", 1974,
/// chapter 1). A carrier offset and phase noise do not move the envelope, and so do not count.
///
/// Slopes come from the means of 4, 16, 64 and 256 values, less what the noise adds. The longest
/// mean that the fading leaves whole is used. It remembers about 200 runs.
///
/// Range: up to 0.02 cycles a value. It reads up to 10% low.
class doppler_estimator
{
public:
    /// A run of evenly spaced measurements of the envelope, in white noise. `scale` multiplies
    /// them.
    void add(const float* envelope, size_t count, double scale);

    /// As frame_statistics::doppler_spread, but in cycles a value.
    double spread() const;

private:
    /// Sums over the steps between means of one length.
    struct steps {
        double squares = 0;
        double noise = 0; // the part of `squares` that the noise explains
        double noise_variance = 0;
        double power = 0;
    };

    std::array<steps, 4> d_steps;
};

} // namespace gr::uep::phy
