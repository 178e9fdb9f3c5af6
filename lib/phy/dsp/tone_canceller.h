// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/kalman_smoother.h"

#include <gnuradio/fft/fft.h>

#include <optional>

namespace gr::uep::phy
{

/// Takes tones out of a signal whose own spectrum is about flat. The peak of a mean periodogram
/// gives a tone's frequency (Welch, "The Use of Fast Fourier Transform for the Estimation of Power
/// Spectra", 1967), and a Kalman smoother follows its amplitude and phase. So the notch is only as
/// wide as the tone's drift requires: a steady tone leaves an error of about 1 / count of the
/// signal.
///
/// Range: six tones, each from 25 dB below the signal, in 16384 values or more.
class tone_canceller
{
public:
    /// Works in place, and returns whether it found any tone.
    bool cancel(planar_out values, size_t count);

private:
    /// Returns its frequency in radians per value, or nothing if no tone stands out.
    std::optional<double> strongest_tone(planar_in values, size_t count);
    void measure(planar_in values, size_t count, double frequency);
    void subtract(planar_out values, size_t count, double frequency);

    std::optional<fft::fft_complex_fwd> d_fft; // made when first needed
    std::vector<float> d_spectrum;
    planar_buffer d_tone; // one block of a unit tone at the frequency being measured
    std::vector<sample> d_means;
    std::vector<float> d_weights;
    kalman_smoother d_smoother;
};

} // namespace gr::uep::phy
