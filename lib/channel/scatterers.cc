// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/scatterers.h"

#include "signal/planar.h"

#include <numeric>

namespace gr::uep
{

scatterers::scatterers(size_t count, gaussian_noise& random) : d_groups(count / lanes)
{
    const auto sectors = static_cast<double>(count);
    double sector = 0;
    for (group& waves : d_groups) {
        for (size_t i = 0; i < lanes; i++, sector++) {
            waves.shift[i] = std::cos(pi * (sector + random.uniform()) / sectors);
            const double phase = 2 * pi * random.uniform();
            waves.re[i] = std::cos(phase) / std::sqrt(sectors);
            waves.im[i] = std::sin(phase) / std::sqrt(sectors);
        }
    }
    set_speed(0);
}

void scatterers::set_speed(double radians)
{
    for (group& waves : d_groups) {
        for (size_t i = 0; i < lanes; i++) {
            waves.turn_re[i] = std::cos(radians * waves.shift[i]);
            waves.turn_im[i] = std::sin(radians * waves.shift[i]);
        }
    }
}

std::complex<double> scatterers::next()
{
    double sum_re[lanes] = {}, sum_im[lanes] = {};
    for (group& waves : d_groups) {
        for (size_t i = 0; i < lanes; i++) {
            const double re = waves.re[i], im = waves.im[i];
            sum_re[i] += re;
            sum_im[i] += im;
            waves.re[i] = re * waves.turn_re[i] - im * waves.turn_im[i];
            waves.im[i] = re * waves.turn_im[i] + im * waves.turn_re[i];
        }
    }
    return {std::accumulate(sum_re, sum_re + lanes, 0.0),
            std::accumulate(sum_im, sum_im + lanes, 0.0)};
}

} // namespace gr::uep
