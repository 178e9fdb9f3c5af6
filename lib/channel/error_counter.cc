// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/error_counter.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <stdexcept>

namespace gr::uep
{
namespace
{

constexpr size_t bits_per_draw = 64;

void fill_with_bits(gaussian_noise& random, std::vector<uint8_t>& bits)
{
    uint8_t* const out = bits.data();
    for (size_t at = 0, size = bits.size(); at < size; at += bits_per_draw) {
        const uint64_t draw = random.bits();
        for (unsigned shift = 0; shift < 8; shift++) {
            const uint64_t eight = (draw >> shift) & 0x0101010101010101;
            std::memcpy(out + at + 8 * shift, &eight, sizeof eight);
        }
    }
}

uint64_t differences(const uint8_t* left, const uint8_t* right, size_t size)
{
    uint32_t count = 0;
    for (size_t i = 0; i < size; i++)
        count += left[i] != right[i];
    return count;
}

} // namespace

error_counter::error_counter(scheme::sptr description, metric kind,
                             std::optional<float> rice_factor)
    : d_scheme(description), d_encoder(description), d_decoder(description, kind),
      d_rice_factor(rice_factor), d_symbols(description->frame_symbols())
{
    if (rice_factor && !(*rice_factor >= 0 && std::isfinite(*rice_factor)))
        throw std::invalid_argument("the Rice factor must be finite and not negative");

    for (const size_t bits : d_scheme->layer_bits()) {
        const size_t draws = (bits * batch_periods() + bits_per_draw - 1) / bits_per_draw;
        const std::vector<uint8_t> buffer(draws * bits_per_draw);
        d_layers.push_back({bits, {}, buffer, buffer});
    }
    for (const slot& run : d_scheme->slots())
        for (const level& stage : run.levels) {
            std::vector<size_t> word_bits(d_layers.size());
            for (const message_part& part : stage.parts)
                word_bits[part.layer - 1] += part.bits;
            const size_t words = run.symbols * stage.bits / stage.component->length();
            for (size_t i = 0; i < d_layers.size(); i++)
                if (word_bits[i])
                    d_layers[i].word_bits.insert(d_layers[i].word_bits.end(), words, word_bits[i]);
        }
}

std::vector<size_t> error_counter::layer_words() const
{
    std::vector<size_t> words;
    for (const layer_buffers& layer : d_layers)
        words.push_back(layer.word_bits.size());
    return words;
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
        for (size_t i = 0; i < d_layers.size(); i++)
            counts.push_back(layer_mask >> i & 1 ? compare(d_layers[i], first - start, end - start)
                                                 : error_counts{});
        first = end;
    }
    return counts;
}

void error_counter::run_batch(gaussian_noise& random, float n0, uint32_t layer_mask)
{
    const uint8_t* sent[scheme::max_layers] = {};
    uint8_t* decoded[scheme::max_layers] = {};
    for (size_t i = 0; i < d_layers.size(); i++) {
        fill_with_bits(random, d_layers[i].sent);
        sent[i] = d_layers[i].sent.data();
        if (layer_mask >> i & 1)
            decoded[i] = d_layers[i].decoded.data();
    }
    d_encoder.encode(sent, d_symbols.data(), batch_periods());
    if (d_rice_factor)
        add_faded_noise(random, n0);
    else
        random.add(d_symbols.data(), d_symbols.data(), d_symbols.size(), n0);
    d_decoder.decode(d_symbols.data(), batch_periods(), n0, decoded,
                     d_rice_factor ? d_reliabilities.data() : nullptr);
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

error_counts error_counter::compare(const layer_buffers& layer, size_t first, size_t last)
{
    error_counts counts;
    const uint8_t* sent = layer.sent.data() + first * layer.period_bits;
    const uint8_t* decoded = layer.decoded.data() + first * layer.period_bits;
    if (std::memcmp(sent, decoded, (last - first) * layer.period_bits) == 0)
        return counts;

    for (size_t period = first; period < last; period++) {
        uint64_t bit_errors = 0, word_errors = 0;
        for (const size_t bits : layer.word_bits) {
            const uint64_t wrong = differences(sent, decoded, bits);
            bit_errors += wrong;
            word_errors += wrong > 0;
            sent += bits;
            decoded += bits;
        }
        counts.bit_errors += bit_errors;
        counts.word_errors += word_errors;
        counts.bit_error_squares += bit_errors * bit_errors;
        counts.word_error_squares += word_errors * word_errors;
    }
    return counts;
}

} // namespace gr::uep
