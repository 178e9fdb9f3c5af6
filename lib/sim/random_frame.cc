// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/random_frame.h"

#include <cstring>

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

} // namespace

random_frame::random_frame(scheme::sptr description, metric kind)
    : d_scheme(description), d_encoder(description), d_decoder(description, kind)
{
    for (const auto& words : words_of_layers(*d_scheme)) {
        const size_t bits = words.period_bits * d_scheme->frame_periods();
        const std::vector<uint8_t> buffer((bits + bits_per_draw - 1) / bits_per_draw *
                                          bits_per_draw);
        d_layers.push_back({words, buffer, buffer});
    }
}

std::vector<size_t> random_frame::layer_words() const
{
    std::vector<size_t> words;
    for (const layer_buffers& layer : d_layers)
        words.push_back(layer.words.word_bits.size());
    return words;
}

void random_frame::draw(gaussian_noise& random)
{
    for (layer_buffers& layer : d_layers)
        fill_with_bits(random, layer.sent);
}

void random_frame::encode(std::complex<float>* symbols)
{
    const uint8_t* sent[scheme::max_layers] = {};
    for (size_t i = 0; i < d_layers.size(); i++)
        sent[i] = d_layers[i].sent.data();
    d_encoder.encode(sent, symbols, d_scheme->frame_periods());
}

void random_frame::decode(const std::complex<float>* symbols, float n0, const float* reliabilities,
                          uint32_t layer_mask)
{
    uint8_t* decoded[scheme::max_layers] = {};
    for (size_t i = 0; i < d_layers.size(); i++)
        if (layer_mask >> i & 1)
            decoded[i] = d_layers[i].decoded.data();
    d_decoder.decode(symbols, d_scheme->frame_periods(), n0, decoded, reliabilities);
}

error_counts random_frame::errors_if_missed(size_t index) const
{
    error_counts counts;
    for (const size_t bits : d_layers[index].words.word_bits) {
        counts.word_errors += d_scheme->frame_periods();
        counts.bit_errors += d_scheme->frame_periods() * ((bits + 1) / 2);
    }
    return counts;
}

error_counts random_frame::errors(size_t index, size_t first, size_t last) const
{
    const layer_buffers& layer = d_layers[index];
    const size_t start = first * layer.words.period_bits;
    return layer.words.errors(layer.sent.data() + start, layer.decoded.data() + start,
                              last - first);
}

} // namespace gr::uep
