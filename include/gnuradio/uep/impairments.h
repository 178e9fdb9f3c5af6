// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstdint>
#include <optional>
#include <string>

namespace gr::uep
{

/// What a channel does to the signal besides adding noise. The defaults do nothing.
/// docs/channels.md defines each effect, and gives the order in which they act.
struct impairments {
    double clock_offset_ppm = 0; ///< positive if symbols arrive faster than nominal

    /// A short form for one more steady path: its power relative to a path of 0 dB.
    std::optional<double> echo_db;
    double echo_delay = 1; ///< in symbols
    double echo_phase = 0; ///< in degrees

    /// Makes all paths fade together (flat fading): the maximum Doppler shift over the symbol rate.
    double fading_rate = 0;
    double rician_k = 4; ///< that fading's steady over its scattered power; 0 is Rayleigh fading

    double phase_noise = 0;    ///< the carrier's linewidth, as a fraction of the symbol rate
    bool inverted = false;     ///< mirrors the spectrum, as swapping I and Q does
    double carrier_offset = 0; ///< as a fraction of the symbol rate

    std::optional<double> level_db; ///< the signal's RMS at the output, relative to full scale
    std::complex<double> dc_offset; ///< added to every sample; full scale is 1
    int adc_bits = 0;               ///< rounds I and Q and clips them at full scale; 0 for neither

    int64_t slip_every = 0;   ///< samples between slips, which imitate overflows; 0 for none
    int64_t slip_samples = 0; ///< zeros inserted at each slip, or samples dropped if negative

    /// Symbols a second, which converts the microseconds and hertz below to samples. If it is left
    /// at this default, a channel block takes the rate from the signal, where that carries one.
    double symbol_rate = 2e6;

    /// A power delay profile's name, such as "tu6", or a list of paths as DELAY/POWER in
    /// microseconds and dB, such as "0/0, 20/-10/90deg, -3/-6/rayleigh".
    std::string multipath;
    /// The maximum Doppler shift of the paths that fade, in hertz. Without `multipath`, there is
    /// one Rayleigh path.
    double doppler = 0;

    /// Adds bursts of white noise: their power in a bandwidth of one symbol rate, over the
    /// signal's.
    std::optional<double> impulse_db;
    double impulse_duty = 0.005; ///< the fraction of the time that the bursts take
    double impulse_length = 20;  ///< of one burst, in microseconds

    /// Interfering carriers as FREQUENCY/POWER, in hertz and dB over the signal, such as "250k/0".
    std::string tones;

    double iq_gain_db = 0; ///< IQ imbalance: the receiver's gain for Q, over that for I
    double iq_phase = 0;   ///< IQ imbalance: the receiver's error from quadrature, in degrees

    /// Adds a power amplifier (Rapp's model): its saturation power over the mean input power.
    std::optional<double> amplifier_backoff_db;
    double amplifier_smoothness = 2; ///< Rapp's p; the greater it is, the harder the clipping

    /// Makes a channel block keep `symbol_rate` even if that equals the default.
    bool symbol_rate_is_given = false;
};

} // namespace gr::uep
