// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

// Conversions between one bit per byte and packed bytes, most significant bit first.
namespace gr::uep
{

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the multiplications assume this order");

inline uint8_t pack_byte(const uint8_t* bits)
{
    uint64_t eight;
    std::memcpy(&eight, bits, 8);
    return static_cast<uint8_t>(((eight & 0x0101010101010101) * 0x8040201008040201) >> 56);
}

/// Packs fewer than eight bits into the top of a byte, and leaves the rest zero.
inline uint8_t pack_partial_byte(const uint8_t* bits, size_t count)
{
    unsigned byte = 0;
    for (size_t i = 0; i < count; i++)
        byte |= (bits[i] & 1u) << (7 - i);
    return static_cast<uint8_t>(byte);
}

inline void unpack_byte(uint8_t byte, uint8_t* bits)
{
    const uint64_t eight = ((byte * uint64_t{0x8040201008040201}) >> 7) & 0x0101010101010101;
    std::memcpy(bits, &eight, 8);
}

/// Writes (count + 7) / 8 bytes.
inline void pack_bits(const uint8_t* bits, uint8_t* bytes, size_t count)
{
    for (size_t i = 0; i < count / 8; i++)
        bytes[i] = pack_byte(bits + 8 * i);
    if (count % 8)
        bytes[count / 8] = pack_partial_byte(bits + count / 8 * 8, count % 8);
}

/// Writes `count` bits.
inline void unpack_bits(const uint8_t* bytes, uint8_t* bits, size_t count)
{
    for (size_t i = 0; i < count / 8; i++)
        unpack_byte(bytes[i], bits + 8 * i);
    for (size_t i = count / 8 * 8; i < count; i++)
        bits[i] = (bytes[i / 8] >> (7 - i % 8)) & 1;
}

} // namespace gr::uep
