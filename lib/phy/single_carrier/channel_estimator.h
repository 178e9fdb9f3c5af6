// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/single_carrier/pilot_symbols.h"
#include "phy/dsp/kalman_smoother.h"

namespace gr::uep::phy::single_carrier
{

/// Pilot-aided estimation of a flat channel's gain through a frame, and of the noise (as in Cavers,
/// "An Analysis of Pilot Symbol Assisted Modulation for Rayleigh Fading Channels", 1991).
///
/// It removes the frequency offset, and then smooths the phase and the amplitude with a Kalman
/// smoother each. The noise is measured as each pilot's error against an estimate made without that
/// pilot. No decisions are fed back, so there is no threshold effect and no cycle slip. If the
/// errors vary in level, as with bursts, it tracks the noise variance through the frame and fits
/// again, with each pilot weighted by its inverse.
///
/// Range: frequency offsets up to 1e-3 of the symbol rate, Doppler shifts up to about as much, and
/// Es/N0 from -10 to 50 dB.
class channel_estimator
{
public:
    /// `tuned` says that earlier frames have found the carrier frequency. A frame that is too weak
    /// to improve on it then reports an offset of 0.
    void fit(planar_in symbols, const pilot_symbols& pilots, bool tuned = false);

    /// Whether the scattered pilots are more coherent than noise could be, as they are from an
    /// Es/N0 of about -12 dB.
    bool shows_signal() const { return d_shows_signal; }

    /// Whether some pilots met noise well above the signal.
    bool shows_bursts() const { return d_shows_bursts; }

    /// Whether the pilots' errors rotate at a steady rate, which shows an interfering tone.
    bool shows_tone(planar_in symbols, const pilot_symbols& pilots) const;

    /// The residual carrier offset, in radians per symbol.
    double frequency() const { return d_frequency; }

    /// The mean power of the signal alone.
    float power() const { return d_power; }

    /// The variance of noise, interference and tracking error together, relative to power(). If it
    /// varies through the frame, this is its median.
    float n0() const { return d_n0; }

    bool has_even_noise() const { return d_noise.empty(); }

    /// The noise variance at one pilot, relative to n0(). Call it only if has_even_noise() is
    /// false.
    float relative_noise(size_t pilot) const;

    /// The gain's amplitude as each scattered pilot alone measured it.
    const float* envelope() const;

    /// The pilots as they would have arrived without noise.
    const std::vector<sample>& expected() const { return d_expected; }

    /// Writes the frame's payload symbols, descrambled and at unit gain, without the pilots.
    ///
    /// Each symbol's reliability is |gain|^2 / power(), divided by its relative noise. On a steady
    /// channel, `reliabilities` is left empty.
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
    std::vector<float> d_errors; // squared error per symbol; -1 if the measurement was blanked
    std::vector<float> d_noise;  // relative to n0(); empty while the noise is even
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
