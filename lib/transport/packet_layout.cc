// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/packet_layout.h"

#include "codes/bits.h"
#include "util/split_mix.h"

#include <stdexcept>

namespace gr::uep
{

packet_layout::packet_layout(unsigned layer, size_t frame_bits)
    : d_frame_bits(frame_bits), d_whitening((frame_bits + 7) / 8)
{
    const size_t whole_bytes = frame_bits / 8;
    if (whole_bytes < min_packet_size)
        throw std::invalid_argument(
            "layer " + std::to_string(layer) + " carries " + std::to_string(frame_bits) +
            " bits a frame, and a packet needs " + std::to_string(8 * min_packet_size) +
            "; give it a code of higher rate or a larger share");
    d_packets = chunks_for(whole_bytes, max_packet_size);
    d_packet_size = whole_bytes / d_packets;
    fill_pseudo_random(layer, d_whitening.data(), d_whitening.size());
}

void packet_layout::whiten(uint8_t* bytes) const
{
    const uint8_t* whitening = d_whitening.data();
    for (size_t i = 0, size = d_whitening.size(); i < size; i++)
        bytes[i] ^= whitening[i];
}

void packet_layout::to_bits(uint8_t* bytes, uint8_t* bits) const
{
    whiten(bytes);
    unpack_bits(bytes, bits, d_frame_bits);
}

void packet_layout::from_bits(const uint8_t* bits, uint8_t* bytes) const
{
    pack_bits(bits, bytes, d_frame_bits);
    whiten(bytes);
}

std::vector<packet_layout> packet_layouts(const scheme& description)
{
    std::vector<packet_layout> layouts;
    for (unsigned i = 0; i < description.layers(); i++)
        layouts.emplace_back(i + 1, description.frame_periods() * description.layer_bits()[i]);
    return layouts;
}

std::vector<size_t> packet_bits(const scheme& description)
{
    std::vector<size_t> bits;
    for (const auto& layout : packet_layouts(description))
        bits.push_back(8 * layout.packet_size());
    return bits;
}

void fill_pseudo_random(uint64_t seed, uint8_t* bytes, size_t size)
{
    for (size_t i = 0; i < size; i += 8) {
        const uint64_t word = __builtin_bswap64(split_mix(seed));
        std::memcpy(bytes + i, &word, std::min<size_t>(8, size - i));
    }
}

} // namespace gr::uep
