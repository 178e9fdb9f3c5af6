// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/single_carrier/channel_estimator.h"
#include "signal/pulse.h"
#include "phy/dsp/symbol_clock.h"

namespace gr::uep::phy::single_carrier
{

/// A data-aided, minimum-mean-square-error timing error detector at one sample per symbol (as in
/// Qureshi, "Timing Recovery for Equalized Partial-Response Systems", 1976). Sampling late or early
/// leaves interference in the shape of the pulse's slope, so it correlates each pilot's error with
/// the slope of the signal there.
///
/// Range: the S-curve is straight to about 0.15 symbols, and keeps its sign to 0.5.
class timing_error_detector
{
public:
    explicit timing_error_detector(const pulse& shape);

    /// Returns one timing error for the preamble and header, and then one for each run of 32
    /// pilots.
    const std::vector<timing_error>& measure(planar_in symbols, const pilot_symbols& pilots,
                                             const channel_estimator& channel);

    /// The share of the SNR that a timing error of this mean square costs.
    double loss(double mean_square, float n0) const;

private:
    static constexpr int reach = 4;

    std::array<float, reach + 1> d_slopes{}; // by distance in symbols
    double d_sensitivity = 0; // the intersymbol interference per squared timing error
    std::vector<timing_error> d_errors;
};

} // namespace gr::uep::phy::single_carrier
