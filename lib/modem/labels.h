// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/scheme.h>

// How the levels' code words make a slot's labels.
namespace gr::uep
{

/// The position of a level's least significant bit in the label.
inline unsigned label_shift(const slot& part, size_t level)
{
    unsigned shift = 0;
    for (size_t later = level + 1; later < part.levels.size(); later++)
        shift += part.levels[later].bits;
    return shift;
}

/// The number of code words that a level has in one period.
inline size_t words_per_period(const slot& part, size_t level)
{
    return part.symbols * part.levels[level].bits / part.levels[level].component->length();
}

/// Copies a level's code words into its bits of `count` labels. Those bits must be zero before.
UEP_API void add_to_labels(const slot& part, size_t level, const uint8_t* words, uint16_t* labels,
                           size_t count);

} // namespace gr::uep
