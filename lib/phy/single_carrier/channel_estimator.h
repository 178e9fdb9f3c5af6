// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/single_carrier/pilot_symbols.h"
#include "phy/dsp/kalman_smoother.h"

namespace gr::uep::phy::single_carrier
{

/// Pilot-aided estimation of a flat channel's gain through a frame, and of the noise (as in Cavers,
/// "An Analysis of Pilot Symbol Assisted Modulation for Rayleigh Fading Channels", 1991).
///
/// It takes off the frequency offset, then gives the phase and the amplitude a Kalman smoother
/// each. The noise is the error of each pilot against an estimate made without it. Decisions play
/// no part, so there is no threshold and no cycle slip.
///
/// Range: offsets up to 1e-3 of the symbol rate, Doppler shifts up to about as much, and Es/N0 from
/// -10 to 50 dB.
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

    /// The pilots as they would have arrived without noise.
    const std::vector<sample>& expected() const { return d_expected; }

    /// Writes the frame's payload symbols, descrambled and at unit gain, without the pilots.
    ///
    /// Each one's reliability is its power gain over power(). A steady channel gives none.
    void extract_payload(planar_in symbols, const pilot_symbols& pilots, planar_out payload,
                         std::vector<float>& reliabilities) const;

private:
    void measure_gains(planar_in symbols, const pilot_symbols& pilots);
    void remove_frequency();
    void smooth_phase();
    void smooth_amplitude();
    bool is_steady() const;

    // A measurement of the gain comes from a group of head symbols, or from one pilot.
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

} // namespace gr::uep::phy::single_carrier
