// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel_model.h"
#include "phy/frame/framer.h"

// Signals for the tests of lib/phy.
namespace gr::uep::phy
{

using samples = std::vector<sample>;

template <typename Kernel>
samples pass_through(Kernel&& kernel, const samples& in)
{
    kernel.push(in.data(), in.size());
    kernel.finish();
    samples out;
    sample piece[1024];
    while (const size_t count = kernel.pull(piece, std::size(piece)))
        out.insert(out.end(), piece, piece + count);
    return out;
}

inline samples random_qpsk(size_t count, gaussian_noise& random)
{
    const sample points[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    samples symbols(count);
    for (sample& symbol : symbols)
        symbol = points[random.bits() % 4];
    return symbols;
}

inline samples with_noise(samples values, double n0, gaussian_noise& random)
{
    random.add(values.data(), values.data(), values.size(), static_cast<float>(n0));
    return values;
}

inline double square(double x) { return x * x; }

} // namespace gr::uep::phy
