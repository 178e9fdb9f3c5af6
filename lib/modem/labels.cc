// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/labels.h"

namespace gr::uep
{

// `Bits` is the number of label bits if known at compile time, which lets the compiler vectorise,
// or 0 to use `bits`.
template <unsigned Bits>
static void add_bits(unsigned bits, unsigned shift, const uint8_t* __restrict words,
                     uint16_t* __restrict labels, size_t count)
{
    const unsigned width = Bits ? Bits : bits;
    const auto weight = static_cast<uint16_t>(1u << shift);
    for (size_t i = 0; i < count; i++) {
        uint16_t value = 0;
        for (unsigned bit = 0; bit < width; bit++)
            value = static_cast<uint16_t>(value << 1 | (words[i * width + bit] & 1));
        labels[i] |= static_cast<uint16_t>(value * weight);
    }
}

void add_to_labels(const slot& part, size_t level, const uint8_t* words, uint16_t* labels,
                   size_t count)
{
    const unsigned bits = part.levels[level].bits;
    const auto add = bits == 1   ? add_bits<1>
                     : bits == 2 ? add_bits<2>
                     : bits == 4 ? add_bits<4>
                                 : add_bits<0>;
    add(bits, label_shift(part, level), words, labels, count);
}

} // namespace gr::uep
