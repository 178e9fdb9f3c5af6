// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/known_channel.h"

#include "signal/vector_ops.h"

namespace gr::uep
{
namespace
{

constexpr size_t frequencies = 1024;

// Each symbol lies this fraction of the band above the one before, wrapping round. Any run of
// symbols then covers the band evenly, and cannot line up with the periodic notches of an echo.
constexpr double golden_ratio = 0.6180339887498949;

} // namespace

void add_equalized_noise(gaussian_noise& random, float n0, sample* symbols, float* powers,
                         size_t count)
{
    constexpr float deepest_fade = 1e-12f;
    constexpr size_t batch = 1024;
    for (size_t done = 0; done < count; done += batch) {
        const size_t now = std::min(batch, count - done);
        sample noise[batch] = {};
        random.add(noise, noise, now, n0);
        for (size_t i = 0; i < now; i++) {
            powers[done + i] = std::max(powers[done + i], deepest_fade);
            symbols[done + i] += noise[i] / std::sqrt(powers[done + i]);
        }
    }
}

known_channel::known_channel(const impairments& faults, double payload_share, uint64_t seed)
    : d_paths(seed), d_response(frequencies)
{
    d_paths.set(paths_of(faults), faults.symbol_rate, payload_share * faults.symbol_rate);
    for (size_t path = 0; path < d_paths.size(); path++) {
        const planar_out phasors = d_delay_phasors.emplace_back(frequencies).data();
        for (size_t i = 0; i < frequencies; i++) {
            const double hertz = std::remainder(golden_ratio * i, 1.0) * faults.symbol_rate;
            phasors.set(i, phasor(-2 * pi * hertz * d_paths.delay(path)));
        }
    }
}

void known_channel::next_powers(float* powers, size_t count)
{
    const planar_out response = d_response.data();
    while (count > 0) {
        if (d_until_knot == 0) {
            d_gains = d_paths.next();
            d_until_knot = d_paths.knot_spacing() > 0 ? d_paths.knot_spacing() : SIZE_MAX;
        }
        const size_t now = std::min({count, d_until_knot, frequencies - d_frequency});
        response.clear(now + max_lanes);
        for (size_t path = 0; path < d_gains.size(); path++)
            add_scaled(d_delay_phasors[path].data() + d_frequency, response, now, d_gains[path]);
        for (size_t i = 0; i < now; i++)
            powers[i] = response.re[i] * response.re[i] + response.im[i] * response.im[i];
        powers += now;
        count -= now;
        d_until_knot -= now;
        d_frequency = (d_frequency + now) % frequencies;
    }
}

} // namespace gr::uep
