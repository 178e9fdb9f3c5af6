// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/selective_decoder.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace gr::uep
{
namespace
{

/// The power that arrived in some symbols, over what their reliabilities and n0 lead one to expect.
float relative_power(const observation& seen, size_t first, size_t count)
{
    if (seen.reliabilities) {
        double found = 0, expected = 0;
        for (size_t i = first; i < first + count; i++)
            if (const float reliability = seen.reliabilities[i]; reliability > 0) {
                found += reliability * std::norm(seen.symbols[i]);
                expected += reliability + seen.n0;
            }
        return expected > 0 ? float(found / expected) : 1;
    }
    const auto* values = reinterpret_cast<const float*>(seen.symbols + first);
    float sums[8] = {}; // separate, so that the compiler can vectorise
    for (size_t j = 0; j + 8 <= 2 * count; j += 8)
        for (size_t lane = 0; lane < 8; lane++)
            sums[lane] += values[j + lane] * values[j + lane];
    return std::accumulate(sums, sums + 8, 0.f) / float(count) / (1 + seen.n0);
}

} // namespace

selective_decoder::selective_decoder(scheme::sptr description,
                                     const std::vector<size_t>& packet_bits)
    : d_scheme(std::move(description)), d_decoder(d_scheme), d_limits(d_scheme, packet_bits),
      d_wanted(d_scheme->layers())
{
    for (const size_t bits : d_scheme->layer_bits())
        d_bits.emplace_back(d_scheme->frame_periods() * bits);
}

const std::vector<uint8_t*>& selective_decoder::decode(const std::complex<float>* symbols,
                                                       double n0, const float* reliabilities)
{
    const observation frame{symbols, d_scheme->frame_symbols(), float(n0), nullptr, reliabilities};
    uint32_t skipped = ((1u << d_wanted.size()) - 1) & ~std::exchange(d_delivered, 0);
    if (skipped)
        skipped &= reliabilities ? d_limits.hopeless(n0, reliabilities, frame.count)
                                 : d_limits.hopeless(n0);
    if (skipped && !noise_is_even(frame))
        skipped = 0;
    for (size_t i = 0; i < d_wanted.size(); i++)
        d_wanted[i] = skipped >> i & 1 ? nullptr : d_bits[i].data();
    d_decoder.decode(symbols, d_scheme->frame_periods(), float(n0), d_wanted.data(), reliabilities);
    return d_wanted;
}

// A burst spoils the noise estimate of a whole frame, yet packets on either side of it are good.
bool selective_decoder::noise_is_even(const observation& frame) const
{
    // Pieces are whole periods, because the slots within one may differ in energy.
    const size_t periods = d_scheme->frame_periods();
    const size_t pieces = std::min<size_t>(8, periods);
    float lowest = INFINITY, highest = 0;
    for (size_t i = 0; i < pieces; i++) {
        const size_t first = i * periods / pieces * d_scheme->period();
        const size_t count = (i + 1) * periods / pieces * d_scheme->period() - first;
        const float power = relative_power(frame, first, count);
        if (!std::isfinite(power))
            return false;
        lowest = std::min(lowest, power);
        highest = std::max(highest, power);
    }
    // Steady noise stays within this ratio in all but about one frame in 5,000.
    const double piece_symbols = double(d_scheme->frame_symbols()) / double(pieces);
    return highest <= lowest * (1 + 6.5 / std::sqrt(piece_symbols));
}

} // namespace gr::uep
