// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/scatterers.h"
#include "signal/planar.h"

#include <gnuradio/uep/impairments.h>

namespace gr::uep
{

/// The gains of the paths that `multipath`, `doppler` and the echo describe, of mean power 1 in
/// all. They are given at knots: times so close that a straight line joins the gains.
class path_gains
{
public:
    explicit path_gains(uint64_t seed) : d_seed(seed) {}

    /// The Nth path's fading goes on from where it is.
    void set(const impairments& faults, double sample_rate);

    size_t size() const { return d_rays.size(); }

    /// In seconds after the earliest.
    double delay(size_t path) const { return d_rays[path].delay; }

    /// In samples, and 0 if nothing moves.
    size_t knot_spacing() const { return d_knot_spacing; }

    /// Each path's gain at the next knot.
    const std::vector<sample>& next();

    /// Puts the next knot so many samples earlier.
    void rewind(size_t samples);

private:
    struct ray {
        double delay;
        std::complex<double> steady;
        double turn;      // of the steady part, in radians a sample
        double scattered; // the amplitude of the rest
    };

    /// What outlasts a change of settings.
    struct motion {
        scatterers waves;
        double phase; // of a shifted path, which starts anywhere so that short runs are fair
    };

    uint64_t d_seed;
    double d_doppler = 0; // in radians a sample
    size_t d_knot_spacing = 0;
    std::vector<ray> d_rays;
    std::vector<motion> d_motions;
    std::vector<sample> d_gains;
};

} // namespace gr::uep
