// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/scatterers.h"

#include "signal/planar.h"

namespace gr::uep
{

scatterers::scatterers(size_t count, gaussian_noise& random)
{
    const auto sectors = static_cast<double>(count);
    for (size_t i = 0; i < count; i++) {
        const double shift = std::cos(pi * (static_cast<double>(i) + random.uniform()) / sectors);
        d_waves.push_back({shift, std::polar(std::sqrt(1 / sectors), 2 * pi * random.uniform())});
    }
}

void scatterers::set_speed(double radians)
{
    for (wave& each : d_waves)
        each.turn = std::polar(1.0, radians * each.shift);
}

std::complex<double> scatterers::next()
{
    std::complex<double> sum;
    for (wave& each : d_waves) {
        sum += each.gain;
        each.gain *= each.turn;
    }
    return sum;
}

} // namespace gr::uep
