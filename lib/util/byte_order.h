// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::uep
{

inline uint64_t read_big_endian(const uint8_t* bytes, size_t size)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++)
        value = value << 8 | bytes[i];
    return value;
}

inline void write_big_endian(uint64_t value, uint8_t* bytes, size_t size)
{
    for (size_t i = size; i-- > 0; value >>= 8)
        bytes[i] = static_cast<uint8_t>(value);
}

} // namespace gr::uep
