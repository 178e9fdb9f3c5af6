// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/scatterers.h"
#include "signal/planar.h"

#include <gnuradio/uep/impairments.h>

namespace gr::uep
{

/// Flat fading with phase noise: a complex gain of mean power 1.
///
/// The fading is a steady path and scatterers, and the phase noise a Wiener process.
class flat_fading
{
public:
    flat_fading(const impairments& faults, double samples_per_symbol, uint64_t seed);

    void set(const impairments& faults, double samples_per_symbol);

    /// The gain of the next sample.
    sample next();

    /// Multiplies `count` samples by their gains, and touches no others.
    void apply(planar_out samples, size_t count);

private:
    sample next_knot();

    gaussian_noise d_random;
    size_t d_knot_spacing; // the gain is computed this many samples apart, and interpolated
    double d_phase_step;
    double d_scattered = 0; // the scatterers' share of the power
    std::optional<scatterers> d_scatterers;
    double d_phase = 0;
    sample d_knot;
    sample d_slope;
    size_t d_left = 0; // samples up to d_knot
};

} // namespace gr::uep
