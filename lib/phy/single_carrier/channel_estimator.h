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
/// no part, so there is no threshold and no cycle slip. If the errors are uneven, as with bursts,
/// it tracks the noise through the frame and fits again with each pilot weighed by it.
///
/// Range: offsets up to 1e-3 of the symbol rate, Doppler shifts up to about as much, and Es/N0 from
/// -10 to 50 dB.
class channel_estimator
{
public:
    /// With `tuned`, earlier frames have found the frequency, and a weak frame leaves it alone.
    void fit(planar_in symbols, const pilot_symbols& pilots, bool tuned = false);

    /// Whether the scattered pilots agree with each other more than noise could, which they do from
    /// about Es/N0 -12 dB.
    bool shows_signal() const { return d_shows_signal; }

    /// Whether some pilots met noise well above the signal.
    bool shows_bursts() const { return d_shows_bursts; }

    /// Whether the pilots' errors have a steady step in phase, as a tone gives them.
    bool shows_tone(planar_in symbols, const pilot_symbols& pilots) const;

    /// What is left of the carrier offset, in radians a symbol.
    double frequency() const { return d_frequency; }

    /// The mean power of the signal alone.
    float power() const { return d_power; }

    /// Noise, interference and tracking error together, over power(). Where the noise is uneven,
    /// it is the median.
    float n0() const { return d_n0; }

    bool has_even_noise() const { return d_noise.empty(); }

    /// If it is uneven: the noise at one of the pilots, over n0().
    float relative_noise(size_t pilot) const;

    /// The gain's amplitude as each scattered pilot alone measured it.
    const float* envelope() const;

    /// The pilots as they would have arrived without noise.
    const std::vector<sample>& expected() const { return d_expected; }

    /// Writes the frame's payload symbols, descrambled and at unit gain, without the pilots.
    ///
    /// Each one's reliability is its power gain over power(), divided by the relative noise. A
    /// steady channel gives none.
    void extract_payload(planar_in symbols, const pilot_symbols& pilots, planar_out payload,
                         std::vector<float>& reliabilities) const;

private:
    void measure_gains(planar_in symbols, const pilot_symbols& pilots);
    void estimate(bool tuned);
    void find_frequency(bool tuned);
    void remove_frequency();
    void smooth_phase();
    void smooth_amplitude();
    bool errors_are_uneven() const;
    void weigh_by_noise();
    bool is_steady() const;

    // A measurement of the gain comes from a group of head symbols, or from one pilot.
    std::vector<sample> d_measurements;
    std::vector<float> d_weights;
    std::vector<float> d_times;
    std::vector<float> d_errors; // a symbol's squared error, or -1 where all were blanked
    std::vector<float> d_noise;  // over n0(); empty while the noise is even
    std::vector<float> d_envelope;
    std::vector<sample> d_phases;
    std::vector<float> d_amplitudes;
    std::vector<sample> d_blocks;
    std::vector<sample> d_expected;
    kalman_smoother d_smoother;
    double d_frequency = 0;
    float d_power = 0;
    float d_n0 = 0;
    bool d_shows_signal = false;
    bool d_shows_bursts = false;
};

} // namespace gr::uep::phy::single_carrier
