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
    scatterers(size_t count, gaussian_noise& random);

    /// How far the greatest Doppler shift turns a wave from one gain to the next.
    void set_speed(double radians);

    std::complex<double> next();

private:
    struct wave {
        double shift; // over the greatest
        std::complex<double> gain;
        std::complex<double> turn = 1;
    };

    std::vector<wave> d_waves;
};

} // namespace gr::uep
