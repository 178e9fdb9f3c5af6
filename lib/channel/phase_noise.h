// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/gaussian_noise.h"
#include "signal/planar.h"

#include <gnuradio/uep/impairments.h>

namespace gr::uep
{

/// An oscillator's phase noise as a Wiener process, which gives the carrier a Lorentzian spectrum.
class phase_noise
{
public:
    phase_noise(const impairments& faults, double samples_per_symbol, uint64_t seed);

    void set(const impairments& faults, double samples_per_symbol);

    /// Rotates `count` samples in place, and touches none beyond them.
    void apply(planar_out samples, size_t count);

private:
    sample next_knot();

    gaussian_noise d_random;
    size_t d_knot_spacing; // the rotation is computed this many samples apart, and interpolated
    double d_deviation;    // of the phase's step from one knot to the next, in radians
    double d_phase = 0;
    sample d_knot;
    sample d_slope;
    size_t d_until_knot = 0;
};

} // namespace gr::uep
