// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/layer_limits.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::uep
{

namespace
{

constexpr double step_db = 0.25;
constexpr double margin_db = 0.25; // for the error of the receiver's noise estimate
constexpr double lowest_db = -30;
constexpr double highest_db = 50;

struct information {
    double mean = 0;
    double square = 0;

    double variance() const { return std::max(0.0, square - mean * mean); }
};

/// Wolfowitz's converse, in its normal approximation: no code gets `bits` through `symbols` with a
/// probability above Q(4.5) + 2^-20.
bool beyond_any_code(const information& channel, double bits, double symbols)
{
    return symbols * channel.mean + 4.5 * std::sqrt(symbols * channel.variance()) + 20 < bits;
}

/// Short words fail well below capacity, and a packet needs all of its words. Their best chance is
/// the normal approximation for finite lengths, with a bit to spare.
bool beyond_short_words(const information& channel, double bits, double symbols, double words)
{
    if (symbols < 32 || words < 2)
        return false;
    const double shortfall = bits - symbols * channel.mean - 0.5 * std::log2(symbols) - 1;
    const double chance = 0.5 * std::erfc(shortfall / std::sqrt(2 * symbols * channel.variance()));
    return std::pow(chance, words) < 1e-7;
}

/// Bits a symbol that each level could carry if the earlier ones were known.
std::vector<information> level_information(const slot& part, double n0)
{
    // The noise samples lie on a spiral, which covers a Gaussian more evenly than random ones.
    constexpr double golden_angle = 2.399963229728653;
    const size_t points = part.points.size();
    const size_t samples = std::max<size_t>(2048, points);

    std::vector<information> levels(part.levels.size());
    std::vector<float> likelihoods(points);
    for (size_t i = 0; i < samples; i++) {
        const size_t label = i % points;
        const double energy = -std::log((double(i) + 0.5) / double(samples));
        const auto received =
            part.points[label] +
            std::complex<float>(std::polar(std::sqrt(energy * n0), golden_angle * double(i)));
        for (size_t other = 0; other < points; other++) {
            const float exponent = float(energy - std::norm(received - part.points[other]) / n0);
            likelihoods[other] = exponent > -20 ? std::exp(exponent) : 0;
        }

        const auto subset_sum = [&](size_t size) {
            const float* first = &likelihoods[label / size * size];
            return std::accumulate(first, first + size, 0.0);
        };
        size_t size = points;
        for (size_t j = 0; j < levels.size(); j++) {
            const double before = subset_sum(size);
            size >>= part.levels[j].bits;
            const double density = part.levels[j].bits + std::log2(subset_sum(size) / before);
            levels[j].mean += density / double(samples);
            levels[j].square += density * density / double(samples);
        }
    }
    return levels;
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
        const auto levels = level_information(part, n0);
        for (size_t j = 0; j < levels.size(); j++) {
            const level& stage = part.levels[j];
            const double word_symbols = double(stage.component->length()) / stage.bits;
            for (const message_part& run : stage.parts) {
                const double bits = d_packet_bits[run.layer - 1];
                const double words = bits / double(run.bits);
                if (!beyond_any_code(levels[j], bits, words * word_symbols) &&
                    !beyond_short_words(levels[j], double(run.bits), word_symbols,
                                        std::floor(words)))
                    layers &= ~(1u << (run.layer - 1));
            }
        }
    }
    return layers;
}

} // namespace gr::uep
