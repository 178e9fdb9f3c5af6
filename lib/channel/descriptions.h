// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <string>
#include <vector>

// Paths and tones as users write them. Commas, semicolons or spaces separate the items of a list.
namespace gr::uep
{

struct path {
    double delay = 0; ///< in microseconds
    double power_db = 0;
    double rice_factor = INFINITY; ///< steady over scattered power
    double phase = 0;              ///< of the steady part, in degrees
    double shift = 0;              ///< of the steady part, in hertz

    bool fades() const { return std::isfinite(rice_factor); }
};

struct tone {
    double frequency; ///< in hertz
    double power_db;
};

/// A profile's name, or a list of DELAY/POWER. Any of /rayleigh, /k10, /90deg and /5Hz may follow
/// each.
/// \throws std::invalid_argument
std::vector<path> parse_paths(const std::string& text);

/// A list of FREQUENCY/POWER. A frequency may end in k or M.
/// \throws std::invalid_argument
std::vector<tone> parse_tones(const std::string& text);

} // namespace gr::uep
