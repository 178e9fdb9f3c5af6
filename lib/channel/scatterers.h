// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/gaussian_noise.h"

#include <vector>

namespace gr::uep
{

/// A Rayleigh fading gain of mean power 1 with Jakes' Doppler spectrum, as a sum of sinusoids. Each
/// stands for a wave of equal power that arrives from its own angle, and so has its own Doppler
/// shift (Clarke, "A Statistical Theory of Mobile-Radio Reception", 1968).
///
/// Each angle is drawn at random within a sector of its own. The time averages of one run then
/// match the theory, and the gains of different paths are uncorrelated.
class scatterers
{
public:
    /// `count` is the number of sinusoids, a multiple of 4.
    scatterers(size_t count, gaussian_noise& random);

    /// Sets the maximum Doppler shift, in radians from one call of next() to the following one.
    void set_speed(double radians);

    std::complex<double> next();

private:
    static constexpr size_t lanes = 4;

    /// Waves side by side, so that the compiler can vectorise.
    struct group {
        double shift[lanes]; // as a fraction of the maximum Doppler shift
        double re[lanes], im[lanes];
        double turn_re[lanes], turn_im[lanes];
    };

    std::vector<group> d_groups;
};

} // namespace gr::uep
