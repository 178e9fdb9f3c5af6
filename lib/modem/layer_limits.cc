// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/layer_limits.h"

#include "modem/mutual_information.h"

#include <algorithm>
#include <cmath>

namespace gr::uep
{

namespace
{

constexpr double step_db = 0.25;
constexpr double margin_db = 0.25; // for the error of the receiver's noise estimate
constexpr double lowest_db = -30;
constexpr double highest_db = 50;

/// Wolfowitz's converse, in its normal approximation: no code gets `bits` through `symbols` with a
/// probability above Q(4.5) + 2^-20.
bool beyond_any_code(const information_density& channel, double bits, double symbols)
{
    return symbols * channel.mean + 4.5 * std::sqrt(symbols * channel.variance) + 20 < bits;
}

/// Short words fail well below capacity, and a packet needs all of its words. Their best chance is
/// the normal approximation for finite lengths, with a bit to spare.
bool beyond_short_words(const information_density& channel, double bits, double symbols,
                        double words)
{
    if (symbols < 32 || words < 2)
        return false;
    const double shortfall = bits - symbols * channel.mean - 0.5 * std::log2(symbols) - 1;
    const double chance = 0.5 * std::erfc(shortfall / std::sqrt(2 * symbols * channel.variance));
    return std::pow(chance, words) < 1e-7;
}

} // namespace

layer_limits::layer_limits(scheme::sptr description, const std::vector<size_t>& packet_bits)
    : d_scheme(std::move(description))
{
    std::vector<unsigned> carriers(d_scheme->layers());
    for (const slot& part : d_scheme->slots())
        for (const level& stage : part.levels)
            for (const message_part& run : stage.parts)
                carriers[run.layer - 1]++;
    for (size_t i = 0; i < carriers.size(); i++)
        d_packet_bits.push_back(double(packet_bits[i]) / carriers[i]);
}

uint32_t layer_limits::hopeless(double n0)
{
    const double esn0_db = -10 * std::log10(n0) + margin_db;
    if (!(esn0_db < highest_db))
        return 0;
    const int step = int(std::ceil(std::max(esn0_db, lowest_db) / step_db));
    const auto [entry, is_new] = d_known.try_emplace(step);
    if (is_new)
        entry->second = compute(std::pow(10, -step * step_db / 10));
    return entry->second;
}

uint32_t layer_limits::compute(double n0) const
{
    uint32_t layers = (1u << d_scheme->layers()) - 1;
    for (const slot& part : d_scheme->slots()) {
        const std::vector<std::complex<double>> points(part.points.begin(), part.points.end());
        const uint32_t label = uint32_t(points.size()) - 1;
        uint32_t later = label;
        for (const level& stage : part.levels) {
            // What the level could carry if all earlier ones were known.
            const uint32_t own = later & ~(later >> stage.bits);
            const auto channel = mutual_information(points, label & ~later, own, {{n0}});
            later &= ~own;
            const double word_symbols = double(stage.component->length()) / stage.bits;
            for (const message_part& run : stage.parts) {
                const double bits = d_packet_bits[run.layer - 1];
                const double words = bits / double(run.bits);
                if (!beyond_any_code(channel, bits, words * word_symbols) &&
                    !beyond_short_words(channel, double(run.bits), word_symbols, std::floor(words)))
                    layers &= ~(1u << (run.layer - 1));
            }
        }
    }
    return layers;
}

} // namespace gr::uep
