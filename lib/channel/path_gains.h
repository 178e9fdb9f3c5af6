// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/scatterers.h"
#include "channel/settings.h"
#include "signal/planar.h"

namespace gr::uep
{

/// The complex gain of each path over time, scaled so that the signal keeps its mean power.
///
/// The gains are computed at "knots": instants so close together that linear interpolation between
/// them is accurate.
class path_gains
{
public:
    explicit path_gains(uint64_t seed);

    /// If the paths were set before, the Nth path's fading continues from its present state.
    void set(const path_list& channel, double symbol_rate, double sample_rate);

    size_t size() const { return d_delays.size(); }

    /// In seconds after the earliest path.
    double delay(size_t path) const { return d_delays[path]; }

    /// In samples, or 0 if the gains are constant.
    size_t knot_spacing() const { return d_knot_spacing; }

    /// Each path's gain at the next knot.
    const std::vector<sample>& next();

    /// Moves the next knot this many samples earlier.
    void rewind(size_t samples);

private:
    /// One Rician gain: a steady (specular) part that may rotate, plus a scattered part.
    class rician_gain
    {
    public:
        rician_gain(size_t sinusoids, gaussian_noise random);

        void set(const path& settings, double scale, double sample_rate, size_t knot_spacing);
        std::complex<double> next();
        void rewind(size_t samples);

    private:
        scatterers d_scatterers;
        double d_phase; // of a shifted steady part; it starts at random, so short runs are fair
        std::complex<double> d_steady;
        double d_scattered = 0; // the scattered part's RMS
        double d_shift = 0;     // this and the next are in radians a sample
        double d_doppler = 0;
        size_t d_knot_spacing = 0;
    };

    uint64_t d_seed;
    size_t d_knot_spacing = 0;
    rician_gain d_common;
    std::vector<rician_gain> d_paths; // never shrinks, so a path that returns resumes its fading
    std::vector<double> d_delays;
    std::vector<sample> d_gains;
};

} // namespace gr::uep
