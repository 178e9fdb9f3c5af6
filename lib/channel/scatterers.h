// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/gaussian_noise.h"

#include <vector>

namespace gr::uep
{

/// A Rayleigh fading gain of mean power 1, with Jakes' spectrum: equal waves from all round, each
/// with its own Doppler shift (Clarke, "A Statistical Theory of Mobile-Radio Reception", 1968).
///
/// Each wave comes from a random place in its own sector, so that one run has the statistics of
/// many, and no two gains move together.
class scatterers
{
public:
    /// `count` is a multiple of 4.
    scatterers(size_t count, gaussian_noise& random);

    /// How far the greatest Doppler shift turns a wave from one gain to the next.
    void set_speed(double radians);

    std::complex<double> next();

private:
    static constexpr size_t lanes = 4;

    /// Waves side by side, so that the compiler can vectorise.
    struct group {
        double shift[lanes]; // over the greatest
        double re[lanes], im[lanes];
        double turn_re[lanes], turn_im[lanes];
    };

    std::vector<group> d_groups;
};

} // namespace gr::uep
