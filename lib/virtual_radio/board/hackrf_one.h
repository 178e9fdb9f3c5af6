// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_radio/board/board.h"

// The HackRF One, with the buffers of libhackrf 2022.09.
namespace gr::uep::virtual_radio::hackrf_one
{

constexpr hardware kind = {127, 131072, 4, -30, 0.04f, true};

/// The baseband filters, in hertz.
constexpr double filters[] = {1.75e6, 2.5e6, 3.5e6, 5e6,  5.5e6, 6e6,  7e6,  8e6,
                              9e6,    10e6,  12e6,  14e6, 15e6,  20e6, 24e6, 28e6};

/// The widest filter that is no wider than `bandwidth`, or the narrowest.
inline double filter_within(double bandwidth)
{
    double chosen = filters[0];
    for (const double each : filters)
        chosen = each <= bandwidth ? each : chosen;
    return chosen;
}

/// One switch serves both directions.
inline bool switch_amplifier(board& radio, bool on)
{
    const auto edit = [on](settings& set) {
        set.gains["AMP"] = on ? 14 : 0;
    };
    return radio.change(SOAPY_SDR_TX, edit) && radio.change(SOAPY_SDR_RX, edit);
}

/// The power on the antenna port. The firmware turns it off whenever a stream starts or stops.
inline bool switch_bias(board& radio, bool on)
{
    const auto edit = [on](settings& set) {
        set.switches["bias"] = on;
    };
    return radio.change(SOAPY_SDR_TX, edit) && radio.change(SOAPY_SDR_RX, edit);
}

} // namespace gr::uep::virtual_radio::hackrf_one
