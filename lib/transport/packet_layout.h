// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/packet.h"

#include <gnuradio/uep/scheme.h>

namespace gr::uep
{

/// How one layer's bits in a frame divide into equal packets, and how they are whitened.
class UEP_API packet_layout
{
public:
    /// \throws std::invalid_argument if the bits cannot hold a packet.
    packet_layout(unsigned layer, size_t frame_bits);

    size_t frame_bits() const { return d_frame_bits; }
    size_t frame_bytes() const { return d_whitening.size(); }
    size_t packets() const { return d_packets; }
    size_t packet_size() const { return d_packet_size; }
    size_t body_size() const { return d_packet_size - packet_header_size - packet_crc_size; }

    /// Whitens frame_bytes() bytes in place and writes their frame_bits() bits, one per byte.
    void to_bits(uint8_t* bytes, uint8_t* bits) const;
    void from_bits(const uint8_t* bits, uint8_t* bytes) const;

private:
    void whiten(uint8_t* bytes) const;

    size_t d_frame_bits;
    size_t d_packets;
    size_t d_packet_size;
    std::vector<uint8_t> d_whitening;
};

/// One for each layer.
UEP_API std::vector<packet_layout> packet_layouts(const scheme& description);

/// The size of each layer's packets, in bits.
UEP_API std::vector<size_t> packet_bits(const scheme& description);

/// The outputs of SplitMix64, each with its most significant byte first.
void fill_pseudo_random(uint64_t seed, uint8_t* bytes, size_t size);

} // namespace gr::uep
