// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>

namespace gr::uep::phy::ofdm
{

/// A carrier at one moment. Time is in symbols, and frequency in radians a symbol.
struct carrier {
    double frequency = 0;
    double drift = 0; ///< of the frequency, in one symbol
};

/// What a span of rows shows of the carrier.
struct carrier_measurement {
    carrier found;
    double spread;     ///< the variance of the gain's spectrum around it, which fading causes
    double length;     ///< of the span
    double elapsed;    ///< since the measurement before
    double confidence; ///< up to 1, and less in a fade
};

/// Predicts the carrier from one span to the next. Fading looks like an offset within any one span,
/// and calls for a slow loop; a passing satellite calls for a fast one of the second order. So
/// three alpha-beta filters (Benedict and Bordner) run side by side, the first of them with no
/// drift. A faster one is used only while it predicts clearly better.
///
/// Range: a drift that changes by up to 5e-10 squared symbol rates in a frame.
class carrier_tracker
{
public:
    /// Begins afresh, from a first span. Returns the carrier at the time of the measurement.
    carrier start(const carrier_measurement& first);

    /// Likewise, for each later span.
    carrier update(const carrier_measurement& next);

private:
    struct filter {
        carrier state;
        double error = 0; // the mean square of recent predictions' errors
    };

    std::array<filter, 3> d_filters;
    double d_spread = 0;
    size_t d_spans = 0;
};

} // namespace gr::uep::phy::ofdm
