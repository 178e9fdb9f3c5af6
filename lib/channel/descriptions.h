// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <string>
#include <vector>

// Paths and tones as users write them. Commas, semicolons or spaces separate the items of a list.
namespace gr::uep
{

/// One propagation path. Its gain has a steady (specular) part and a scattered part, which fades.
struct path {
    double delay = 0; ///< in microseconds
    double power_db = 0;
    double rice_factor = INFINITY; ///< the Rician K: the steady part's power over the scattered
    double phase = 0;              ///< of the steady part, in degrees
    double shift = 0;              ///< of the steady part, in hertz
    double doppler = 0;            ///< the scattered part's maximum Doppler shift, in hertz

    bool fades() const { return std::isfinite(rice_factor); }
};

struct tone {
    double frequency; ///< in hertz
    double power_db;
};

/// Reads a profile's name, or a list of DELAY/POWER, each of which may be followed by /rayleigh,
/// /k10, /90deg or /5Hz. The paths' `doppler` is left at 0.
/// \throws std::invalid_argument
std::vector<path> parse_paths(const std::string& text);

/// Reads a list of FREQUENCY/POWER. A frequency may end in k or M.
/// \throws std::invalid_argument
std::vector<tone> parse_tones(const std::string& text);

} // namespace gr::uep
