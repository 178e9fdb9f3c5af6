// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <zlib.h>

#include <cstddef>
#include <cstdint>

namespace gr::uep
{

/// The CRC-32 of IEEE 802.3. Pass an earlier result as `previous` to continue it.
inline uint32_t crc32(const uint8_t* data, size_t size, uint32_t previous = 0)
{
    // An empty vector may give a null pointer, which zlib would take as a request to reset the CRC.
    return size == 0 ? previous : static_cast<uint32_t>(::crc32_z(previous, data, size));
}

} // namespace gr::uep
