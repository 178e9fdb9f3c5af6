// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/planar.h"

namespace gr::uep::phy
{

/// The half-open range of positions [first, end).
struct burst {
    ptrdiff_t first;
    ptrdiff_t end;
};

/// Finds impulsive noise, for blanking. It applies a threshold with hysteresis to the power,
/// relative to a reference from the nearby median, so that it follows fading. The reference is
/// never below `least_power`.
///
/// Range: bursts from about 12 dB above signal and noise, and from 1 to about 1000 values long. In
/// Gaussian noise it marks about one value in 30,000.
std::vector<burst> find_bursts(planar_in values, size_t count, float least_power);

/// Sets to zero those of `count` values that `bursts` cover. values[0] has the position `first`.
void blank(const std::vector<burst>& bursts, ptrdiff_t first, planar_out values, size_t count);

} // namespace gr::uep::phy
