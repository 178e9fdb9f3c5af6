// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/planar.h"

namespace gr::uep::phy
{

/// Positions from `first` up to, but without, `end`.
struct burst {
    ptrdiff_t first;
    ptrdiff_t end;
};

/// Finds impulsive noise for a blanker: a threshold with hysteresis, relative to the median power
/// nearby, so that it follows fading. `least_power` is the lowest that this reference may be.
///
/// Range: bursts from about 12 dB above signal and noise, from one value to about 1000 long. In
/// Gaussian noise it marks about one value in 30,000.
std::vector<burst> find_bursts(planar_in values, size_t count, float least_power);

/// Clears what `bursts` cover of `count` values, whose first has the position `first`.
void blank(const std::vector<burst>& bursts, ptrdiff_t first, planar_out values, size_t count);

} // namespace gr::uep::phy
