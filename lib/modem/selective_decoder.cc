// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/selective_decoder.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::uep
{
namespace
{

/// The received power of some symbols, relative to what their reliabilities and n0 predict.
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
                                     const std::vector<size_t>& packet_bits, skipping skips)
    : d_scheme(std::move(description)), d_limits(d_scheme, packet_bits), d_skips(skips)
{
}

uint32_t selective_decoder::hopeless(const observation& frame)
{
    if (d_skips == skipping::never)
        return 0;
    const uint32_t layers = frame.reliabilities
                                ? d_limits.hopeless(frame.n0, frame.reliabilities, frame.count)
                                : d_limits.hopeless(frame.n0);
    return layers && noise_is_even(frame) ? layers : 0;
}

void selective_decoder::decode(const observation& frame, uint32_t wanted,
                               std::vector<std::vector<uint8_t>>& bits)
{
    const size_t periods = d_scheme->frame_periods();
    bits.resize(d_scheme->layers());
    std::vector<uint8_t*> layers;
    for (size_t i = 0; i < bits.size(); i++) {
        bits[i].resize(wanted >> i & 1 ? periods * d_scheme->layer_bits()[i] : 0);
        layers.push_back(bits[i].empty() ? nullptr : bits[i].data());
    }
    auto decoder = borrow();
    decoder->decode(frame.symbols, periods, frame.n0, layers.data(), frame.reliabilities);
    const std::lock_guard lock(d_mutex);
    d_idle.push_back(std::move(decoder));
}

std::unique_ptr<scheme_decoder> selective_decoder::borrow()
{
    if (const std::lock_guard lock(d_mutex); !d_idle.empty()) {
        auto decoder = std::move(d_idle.back());
        d_idle.pop_back();
        return decoder;
    }
    auto decoder = std::make_unique<scheme_decoder>(d_scheme);
    if (d_skips != skipping::never)
        decoder->skip_levels_after_failure();
    return decoder;
}

// Whether the power is the same throughout the frame. A burst inflates the noise estimate of the
// whole frame, although the packets on either side of it are good, so no layer may then be skipped.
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
    // Steady noise keeps the pieces' powers within this ratio in all but about one frame in 5,000.
    const double piece_symbols = double(d_scheme->frame_symbols()) / double(pieces);
    return highest <= lowest * (1 + 6.5 / std::sqrt(piece_symbols));
}

} // namespace gr::uep
