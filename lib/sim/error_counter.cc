// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/error_counter.h"

#include "sim/known_channel.h"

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

void error_counter::add_faded_noise(gaussian_noise& random, float n0)
{
    const size_t size = d_symbols.size();
    const float scattered = 1 / (1 + *d_rice_factor);

    d_gains.assign(size, std::sqrt(1 - scattered));
    random.add(d_gains.data(), d_gains.data(), size, scattered);
    d_reliabilities.resize(size);
    for (size_t i = 0; i < size; i++) {
        const float re = d_gains[i].real(), im = d_gains[i].imag();
        d_reliabilities[i] = re * re + im * im;
    }
    add_equalized_noise(random, n0, d_symbols.data(), d_reliabilities.data(), size);
}

} // namespace gr::uep
