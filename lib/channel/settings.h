// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/impairments.h>

#include <cmath>

// What every user of `impairments` shares.
namespace gr::uep
{

inline double amplitude(double db) { return std::pow(10, db / 20); }

/// The effects take their settings on trust, so this comes first.
/// \throws std::invalid_argument naming the first setting that is wrong.
void check_impairments(const impairments& faults, double sample_rate);

/// A Doppler shift that no path heeds is a mistake at the start, though not while a user switches
/// between profiles.
/// \throws std::invalid_argument
void require_use_for_doppler(const impairments& faults);

} // namespace gr::uep
