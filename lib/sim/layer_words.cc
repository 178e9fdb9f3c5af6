// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/layer_words.h"

#include <cstring>

namespace gr::uep
{
namespace
{

uint64_t differences(const uint8_t* left, const uint8_t* right, size_t size)
{
    uint32_t count = 0;
    for (size_t i = 0; i < size; i++)
        count += left[i] != right[i];
    return count;
}

} // namespace

error_counts layer_words::errors(const uint8_t* sent, const uint8_t* decoded, size_t periods) const
{
    error_counts counts;
    if (std::memcmp(sent, decoded, periods * period_bits) == 0)
        return counts;

    for (size_t period = 0; period < periods; period++) {
        uint64_t bit_errors = 0, word_errors = 0;
        for (const size_t bits : word_bits) {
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

std::vector<layer_words> words_of_layers(const scheme& description)
{
    std::vector<layer_words> layers;
    for (const size_t bits : description.layer_bits())
        layers.push_back({bits});
    for (const slot& run : description.slots())
        for (const level& stage : run.levels) {
            std::vector<size_t> word_bits(layers.size());
            for (const message_part& part : stage.parts)
                word_bits[part.layer - 1] += part.bits;
            const size_t words = run.symbols * stage.bits / stage.component->length();
            for (size_t i = 0; i < layers.size(); i++)
                if (word_bits[i])
                    layers[i].word_bits.insert(layers[i].word_bits.end(), words, word_bits[i]);
        }
    return layers;
}

} // namespace gr::uep
