// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/scatterers.h"
#include "signal/filter_bank.h"
#include "signal/varying_filter.h"

#include <gnuradio/uep/impairments.h>

namespace gr::uep
{

/// Gives a signal's values between its samples, to -80 dB within 0.4 cycles a sample.
const filter_bank& interpolator();

/// Steady and fading paths of mean power 1 in all, as a tapped delay line. The earliest path has
/// no delay. With no paths set, samples pass unchanged.
class multipath
{
public:
    explicit multipath(uint64_t seed) : d_seed(seed) {}

    /// Takes `multipath`, `doppler` and the echo. The Nth path's fading goes on from where it is.
    void set(const impairments& faults, double sample_rate);

    /// Room for `count` more inputs, which the caller must fill.
    planar_out extend(size_t count) { return d_input.extend(count); }

    /// Appends enough zeros to release the last input.
    void flush();

    size_t available() const;

    /// Into a planar_buffer. `count` must not exceed available().
    void pull(planar_out out, size_t count);

private:
    struct ray {
        std::vector<std::pair<size_t, float>> weights; // in each of d_taps that it reaches
        std::complex<double> steady;
        double turn;      // of the steady part, in radians a sample
        double scattered; // the amplitude of the rest
    };

    /// What outlasts a change of settings.
    struct motion {
        scatterers waves;
        double phase = 0;
    };

    void rewind_to_present();
    void keep_history(size_t samples);
    void aim_at_next_knot();

    uint64_t d_seed;
    double d_doppler = 0; // in radians a sample
    std::vector<ray> d_rays;
    std::vector<motion> d_motions;
    std::vector<varying_tap> d_taps{{0, 1, 0}};
    std::vector<sample> d_next_gains; // of d_taps at the next knot
    size_t d_knot_spacing = 0;        // taps move in straight lines between knots; 0 if at rest
    size_t d_since_knot = 0;
    planar_buffer d_input;
    size_t d_history = 0; // inputs in d_input before the one that the next output is for
    size_t d_ahead = 0;   // inputs that an output needs after its own
    size_t d_tail = 0;    // outputs that follow the last input
};

} // namespace gr::uep
