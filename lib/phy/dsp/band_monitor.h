// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/planar.h"

#include <gnuradio/fft/fft.h>

#include <bitset>
#include <optional>

namespace gr::uep::phy
{

/// Finds interference that is strong enough to prevent lock, in an averaged periodogram (Welch,
/// "The Use of Fast Fourier Transform for the Estimation of Power Spectra", 1967). A *neighbour* is
/// a signal in an adjacent channel, and a *carrier* is an unmodulated tone. The reference level is
/// taken within half a symbol rate of 0 Hz, most of which the signal fills at any carrier offset.
///
/// Range: neighbours from 10 dB above signal and noise that come within 0.95 symbol rates of 0 Hz;
/// and one carrier inside the signal, from 5 dB above the power of signal and noise.
class band_monitor
{
public:
    static constexpr size_t bins = 512;
    /// The number of samples that measure() reads.
    static constexpr size_t length = 16 * bins;

    struct findings {
        /// The FFT bins that adjacent-channel signals occupy.
        std::bitset<bins> neighbours;
        /// The frequency of an interfering carrier, in radians per sample. DC is not reported,
        /// since the receivers remove it as the samples' mean.
        std::optional<double> carrier;
    };

    explicit band_monitor(double samples_per_symbol);

    findings measure(const sample* samples);

private:
    void take_spectrum();
    /// The bin of a carrier whose power passes `least`.
    std::optional<ptrdiff_t> strong_carrier(float least) const;
    double frequency_near(ptrdiff_t bin);
    std::bitset<bins> neighbours(float level) const;

    /// Bin 0 is 0 Hz, and a negative bin is a negative frequency.
    float power(ptrdiff_t bin) const { return d_power[static_cast<size_t>(bin) % bins]; }
    ptrdiff_t bin_at(double symbol_rates) const;

    double d_ratio;
    fft::fft_complex_fwd d_fft;
    planar_buffer d_window, d_samples, d_segment;
    std::vector<float> d_power;
};

} // namespace gr::uep::phy
