// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/planar.h"

#include <gnuradio/uep/impairments.h>

// Radios' memoryless distortions. All work in place.
namespace gr::uep
{

/// Rapp's solid-state amplifier, if `faults` has one: x / (1 + |x / saturation|^2p)^(1 / 2p).
/// The samples are in a planar_buffer, and their RMS is `level`.
void amplify(const impairments& faults, double level, planar_out samples, size_t count);

/// IQ imbalance: Q gets the wrong gain, and some of I. The mean power stays the same.
void unbalance(const impairments& faults, sample* samples, size_t count);

/// Rounds I and Q to `bits` bits, and clips them at full scale, which is 1.
void quantize(sample* samples, size_t count, int bits);

} // namespace gr::uep
