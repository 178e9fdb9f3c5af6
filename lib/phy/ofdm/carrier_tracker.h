// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>

namespace gr::uep::phy::ofdm
{

/// The carrier frequency offset at one moment. Time is in symbol periods.
struct carrier {
    double frequency = 0; ///< in radians per symbol period
    double drift = 0;     ///< the change of `frequency` per symbol period
};

/// The carrier offset as measured over one span of OFDM symbols.
struct carrier_measurement {
    carrier found;
    double spread;     ///< the variance of the Doppler spectrum around `found`, from fading
    double length;     ///< of the span, in symbol periods
    double elapsed;    ///< symbol periods since the previous measurement
    double confidence; ///< this measurement's weight: at most 1, and less in a fade
};

/// Tracks the carrier frequency offset from one span of OFDM symbols to the next.
///
/// Within one span, fading looks like a frequency offset, so it calls for a slow loop. The Doppler
/// ramp of a passing satellite calls for a fast second-order loop. So three alpha-beta filters
/// (Benedict and Bordner) of rising bandwidth run side by side, of which the slowest assumes no
/// drift. A faster one is used only while it predicts clearly better.
///
/// Range: a drift that changes by up to 5e-10 (symbol rate)^2 per frame.
class carrier_tracker
{
public:
    /// Resets the filters to a signal's first measurement. Returns the estimate for the time of
    /// that measurement.
    carrier start(const carrier_measurement& first);

    /// Takes each later measurement, and returns the estimate for its time.
    carrier update(const carrier_measurement& next);

private:
    struct filter {
        carrier state;
        double error = 0; // the mean square of the recent prediction errors
    };

    std::array<filter, 3> d_filters;
    double d_spread = 0;
    size_t d_spans = 0;
};

} // namespace gr::uep::phy::ofdm
