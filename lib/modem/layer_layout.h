// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/labels.h"

#include <algorithm>

// Where the levels' messages lie in the layers' bit streams.
namespace gr::uep
{

/// The index of a message part's first bit among the bits that its layer has in one period.
inline size_t part_offset(const scheme& description, const message_part& wanted)
{
    size_t offset = 0;
    for (const slot& part : description.slots())
        for (size_t level = 0; level < part.levels.size(); level++)
            for (const message_part& other : part.levels[level].parts) {
                if (&other == &wanted)
                    return offset;
                if (other.layer == wanted.layer)
                    offset += other.bits * words_per_period(part, level);
            }
    return offset;
}

/// Maps between the layers' bit streams and one level's messages, over `periods` periods from
/// period `first`. It calls `visit(layer index, offset in the layer, offset in the messages, bits)`
/// for each run of bits that is contiguous in both.
template <typename Visit>
void for_each_run(const scheme& description, const slot& part, size_t level, size_t first,
                  size_t periods, Visit visit)
{
    const size_t words = words_per_period(part, level);
    const size_t dimension = part.levels[level].component->dimension();
    size_t in_message = 0;
    for (const message_part& piece : part.levels[level].parts) {
        const size_t layer = piece.layer - 1, layer_bits = description.layer_bits()[layer];
        const size_t start = first * layer_bits + part_offset(description, piece);
        if (piece.bits == dimension && words * dimension == layer_bits)
            visit(layer, start, 0, periods * layer_bits);
        else if (piece.bits == dimension)
            for (size_t period = 0; period < periods; period++)
                visit(layer, start + period * layer_bits, period * words * dimension,
                      words * dimension);
        else
            for (size_t word = 0; word < periods * words; word++)
                visit(layer, start + word / words * layer_bits + word % words * piece.bits,
                      word * dimension + in_message, piece.bits);
        in_message += piece.bits;
    }
}

} // namespace gr::uep
