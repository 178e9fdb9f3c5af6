// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstdint>
#include <optional>

namespace gr::uep
{

/// What a channel does besides adding noise, in the order it does it. The defaults do nothing.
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
};

} // namespace gr::uep
