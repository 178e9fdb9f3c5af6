// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/error_counter.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace gr::uep
{

error_counter::error_counter(scheme::sptr description, metric kind,
                             std::optional<float> rice_factor)
    : d_scheme(description), d_frame(description, kind), d_rice_factor(rice_factor),
      d_symbols(description->frame_symbols())
{
    if (rice_factor && !(*rice_factor >= 0 && std::isfinite(*rice_factor)))
        throw std::invalid_argument("the Rice factor must be finite and not negative");
}

std::vector<error_counts> error_counter::count(uint64_t seed, float n0, uint64_t first,
                                               uint64_t last, uint32_t layer_mask)
{
    std::vector<error_counts> counts;
    while (first < last) {
        const uint64_t batch = first / batch_periods(), start = batch * batch_periods();
        const uint64_t end = std::min<uint64_t>(last, start + batch_periods());
        gaussian_noise random(seed, batch);
        run_batch(random, n0, layer_mask);
        for (size_t i = 0; i < d_frame.layers(); i++)
            counts.push_back(layer_mask >> i & 1 ? d_frame.errors(i, first - start, end - start)
                                                 : error_counts{});
        first = end;
    }
    return counts;
}

void error_counter::run_batch(gaussian_noise& random, float n0, uint32_t layer_mask)
{
    d_frame.draw(random);
    d_frame.encode(d_symbols.data());
    if (d_rice_factor)
        add_faded_noise(random, n0);
    else
        random.add(d_symbols.data(), d_symbols.data(), d_symbols.size(), n0);
    d_frame.decode(d_symbols.data(), n0, d_rice_factor ? d_reliabilities.data() : nullptr,
                   layer_mask);
}

/// Gives (h x + noise) / h. Noise has no preferred phase, so only the size of h matters.
void error_counter::add_faded_noise(gaussian_noise& random, float n0)
{
    constexpr float deepest_fade = 1e-12f;
    const size_t size = d_symbols.size();
    const float scattered = 1 / (1 + *d_rice_factor);

    d_noise.assign(size, std::sqrt(1 - scattered));
    random.add(d_noise.data(), d_noise.data(), size, scattered);
    d_reliabilities.resize(size);
    for (size_t i = 0; i < size; i++) {
        const float re = d_noise[i].real(), im = d_noise[i].imag();
        d_reliabilities[i] = std::max(re * re + im * im, deepest_fade);
    }

    d_noise.assign(size, 0);
    random.add(d_noise.data(), d_noise.data(), size, n0);
    for (size_t i = 0; i < size; i++)
        d_symbols[i] += d_noise[i] / std::sqrt(d_reliabilities[i]);
}

} // namespace gr::uep
