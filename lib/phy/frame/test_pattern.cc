// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/test_pattern.h"

#include "codes/bits.h"
#include "phy/frame/frame_header.h"
#include "util/byte_order.h"
#include "util/split_mix.h"

#include <algorithm>

namespace gr::uep::phy
{

test_pattern::test_pattern(const scheme::sptr& description)
    : d_encoder(description), d_periods(description->frame_periods()),
      d_symbols(description->frame_symbols())
{
    for (const size_t bits : description->layer_bits())
        d_layers.emplace_back(bits * d_periods);
}

void test_pattern::make(uint64_t counter)
{
    const uint8_t* layers[scheme::max_layers] = {};
    for (size_t i = 0; i < d_layers.size(); i++) {
        // Every kind of header has at least these bits of the counter.
        uint64_t state = (counter % interleaved_counter_modulus) << 8 | (i + 1);
        std::vector<uint8_t>& bits = d_layers[i];
        for (size_t at = 0; at < bits.size(); at += 64) {
            uint8_t bytes[8];
            write_big_endian(split_mix(state), bytes, sizeof bytes);
            unpack_bits(bytes, &bits[at], std::min<size_t>(64, bits.size() - at));
        }
        layers[i] = bits.data();
    }
    d_encoder.encode(layers, d_symbols.data(), d_periods);
}

} // namespace gr::uep::phy
