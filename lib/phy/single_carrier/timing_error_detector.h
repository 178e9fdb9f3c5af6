// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/single_carrier/channel_estimator.h"
#include "signal/pulse.h"
#include "phy/dsp/symbol_clock.h"

namespace gr::uep::phy
{

/// Measures timing from one sample a symbol: sampling late or early leaves interference between
/// symbols in the shape of the pulse's slope, which shows in the errors of the known symbols.
class timing_error_detector
{
public:
    explicit timing_error_detector(const pulse& shape);

    /// One result for the head, then one for each run of pilots.
    const std::vector<timing_error>& measure(planar_in symbols, const pilot_symbols& pilots,
                                             const channel_estimator& channel);

    /// The share of the SNR that a timing error of this mean square costs.
    double loss(double mean_square, float n0) const;

private:
    static constexpr int reach = 4;

    std::array<float, reach + 1> d_slopes{}; // by distance in symbols
    double d_sensitivity = 0;                // the interference for each squared symbol of error
    std::vector<timing_error> d_errors;
};

} // namespace gr::uep::phy
