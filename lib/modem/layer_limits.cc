// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/layer_limits.h"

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

// Without an interleaver, a packet may lie wholly in the best part of a fading frame. So the frame
// is cut into this many pieces, and each level is judged by its best one. The extra margin covers
// the rounding in the histogram and the table.
constexpr size_t pieces = 32;
constexpr double fading_margin_db = margin_db + 0.25;

/// Wolfowitz's strong converse, in its normal approximation. If n I + 4.5 sqrt(n V) + 20 < k, no
/// code delivers k `bits` in n `symbols` with a probability above Q(4.5) + 2^-20. I and V are the
/// mean and the variance of the level's information density.
bool beyond_any_code(const information_density& channel, double bits, double symbols)
{
    return symbols * channel.mean + 4.5 * std::sqrt(symbols * channel.variance) + 20 < bits;
}

/// Short codes fail well below capacity, and a packet needs all of its `words`. A word's best
/// chance comes from the finite-blocklength normal approximation, with one bit of allowance. `bits`
/// and `symbols` are those of one word.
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
    : d_scheme(std::move(description)), d_information(*d_scheme)
{
    std::vector<unsigned> carrying_levels(d_scheme->layers());
    for (const slot& part : d_scheme->slots())
        for (const level& stage : part.levels)
            for (const message_part& run : stage.parts)
                carrying_levels[run.layer - 1]++;
    for (size_t i = 0; i < carrying_levels.size(); i++)
        d_packet_bits.push_back(double(packet_bits[i]) / carrying_levels[i]);
}

uint32_t layer_limits::hopeless(double n0)
{
    const double esn0_db = -10 * std::log10(n0) + margin_db;
    if (!(esn0_db < highest_db))
        return 0;
    const int step = int(std::ceil(std::max(esn0_db, lowest_db) / step_db));
    const auto [entry, is_new] = d_known.try_emplace(step);
    if (is_new)
        entry->second = find_hopeless([&](size_t level) {
            return d_information.compute(level, std::pow(10, -step * step_db / 10));
        });
    return entry->second;
}

uint32_t layer_limits::hopeless(double n0, const float* reliabilities, size_t count)
{
    if (!d_information.fill_table())
        return hopeless(n0 / *std::max_element(reliabilities, reliabilities + count));
    std::vector<snr_histogram> histograms(pieces);
    for (size_t i = 0; i < pieces; i++) {
        const size_t first = i * count / pieces;
        histograms[i].add(reliabilities + first, (i + 1) * count / pieces - first, float(n0));
    }
    return find_hopeless([&](size_t level) {
        information_density best;
        for (const snr_histogram& piece : histograms)
            if (const auto found = d_information.over(level, piece, fading_margin_db);
                found.mean > best.mean)
                best = found;
        return best;
    });
}

uint32_t
layer_limits::find_hopeless(const std::function<information_density(size_t)>& channel_of) const
{
    uint32_t layers = (1u << d_scheme->layers()) - 1;
    size_t index = 0;
    for (const slot& part : d_scheme->slots()) {
        for (const level& stage : part.levels) {
            const information_density channel = channel_of(index++);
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
