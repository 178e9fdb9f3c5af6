// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstdint>
#include <optional>
#include <string>

namespace gr::uep
{

/// What a channel does besides adding noise. The defaults do nothing.
/// docs/channels.md defines each effect, and gives their order.
struct impairments {
    double clock_offset_ppm = 0; ///< positive if symbols arrive faster than nominal

    std::optional<double> echo_db; ///< the power of a second path, relative to the first
    double echo_delay = 1;         ///< in symbols
    double echo_phase = 0;         ///< in degrees

    double fading_rate = 0; ///< the greatest Doppler shift of flat fading, in symbol rates
    double rician_k = 4;    ///< steady over scattered power; 0 is Rayleigh fading

    double phase_noise = 0;    ///< the carrier's linewidth, in symbol rates
    bool inverted = false;     ///< mirrors the spectrum
    double carrier_offset = 0; ///< in symbol rates

    std::optional<double> level_db; ///< the signal's RMS at the output, relative to full scale
    std::complex<double> dc_offset; ///< full scale is 1
    int adc_bits = 0;               ///< rounds I and Q and clips them at full scale; 0 for neither

    int64_t slip_every = 0;   ///< samples between faults; 0 for none
    int64_t slip_samples = 0; ///< zeros inserted at each fault, or samples dropped if negative

    double symbol_rate = 2e6; ///< symbols a second: the scale of the microseconds and hertz below

    /// A profile's name, such as "tu6", or paths as DELAY/POWER in microseconds and dB, such as
    /// "0/0, 20/-10/90deg, -3/-6/rayleigh".
    std::string multipath;
    /// The fading paths' greatest Doppler shift, in hertz. Without `multipath`, it gives flat
    /// Rayleigh fading.
    double doppler = 0;

    std::optional<double> impulse_db; ///< noise bursts' power in one symbol rate, over the signal's
    double impulse_duty = 0.005;      ///< the share of the time that they take
    double impulse_length = 20;       ///< in microseconds

    std::string tones; ///< as FREQUENCY/POWER in hertz and dB over the signal, such as "250k/0"

    double iq_gain_db = 0; ///< the receiver's gain for Q, over that for I
    double iq_phase = 0;   ///< its error from quadrature, in degrees

    std::optional<double> amplifier_backoff_db; ///< saturation power over the mean input power
    double amplifier_smoothness = 2;            ///< Rapp's p; the greater, the harder it clips
};

} // namespace gr::uep
