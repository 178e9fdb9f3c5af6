// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/single_carrier/pilot_symbols.h"
#include "phy/dsp/kalman_smoother.h"

namespace gr::uep::phy
{

/// Follows phase and amplitude through a frame, and measures the noise.
///
/// It looks only at known symbols, and never at decisions, so it has no threshold and no cycle
/// slips. How far it averages follows from each frame's own phase noise, fading and SNR.
class channel_estimator
{
public:
    void fit(planar_in symbols, const pilot_symbols& pilots);

    /// What is left of the carrier offset, in radians a symbol.
    double frequency() const { return d_frequency; }

    /// The mean power of the signal alone.
    float power() const { return d_power; }

    /// Noise, interference and tracking error together, over power().
    float n0() const { return d_n0; }

    /// The known symbols as they would have arrived without noise.
    const std::vector<sample>& expected() const { return d_expected; }

    /// Writes the frame's payload symbols, descrambled and at unit gain, without the pilots.
    void extract_payload(planar_in symbols, const pilot_symbols& pilots, planar_out payload) const;

private:
    void measure_gains(planar_in symbols, const pilot_symbols& pilots);
    double estimate_frequency();
    void remove_frequency();
    void smooth_phase();
    void smooth_amplitude();

    // A reading is a group of head symbols, or a pilot.
    std::vector<sample> d_measurements;
    std::vector<float> d_weights;
    std::vector<float> d_times;
    std::vector<sample> d_phases;
    std::vector<float> d_amplitudes;
    std::vector<sample> d_blocks;
    std::vector<sample> d_expected;
    kalman_smoother d_smoother;
    double d_frequency = 0;
    float d_power = 0;
    float d_n0 = 0;
};

} // namespace gr::uep::phy
