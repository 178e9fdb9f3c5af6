// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/gaussian_noise.h"
#include "signal/planar.h"

#include <gnuradio/uep/impairments.h>

namespace gr::uep
{

/// A channel's flat fading and phase noise: a complex gain of mean power 1.
class flat_fading
{
public:
    flat_fading(const impairments& faults, double samples_per_symbol, uint64_t seed);

    void apply(planar_out samples, size_t count);

private:
    sample next_knot();

    struct path {
        std::complex<double> gain;
        std::complex<double> turn;
    };

    gaussian_noise d_random;
    size_t d_knot_spacing; // the gain is computed this many samples apart, and interpolated
    double d_phase_step;
    double d_steady = 1;
    std::vector<path> d_paths;
    double d_phase = 0;
    sample d_knot;
    sample d_slope;
    size_t d_left = 0; // samples up to d_knot
};

} // namespace gr::uep
