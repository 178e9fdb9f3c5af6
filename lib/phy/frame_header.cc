// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame_header.h"

#include "codes/crc32.h"
#include "phy/frame_format.h"

namespace gr::uep::phy
{
namespace
{

constexpr size_t checked_bytes = 10;
constexpr unsigned length_bits = 20;

void put(uint8_t* bytes, size_t size, uint32_t value)
{
    for (size_t i = size; i-- > 0; value >>= 8)
        bytes[i] = static_cast<uint8_t>(value);
}

uint32_t get(const uint8_t* bytes, size_t size)
{
    uint32_t value = 0;
    for (size_t i = 0; i < size; i++)
        value = value << 8 | bytes[i];
    return value;
}

uint32_t checksum(const uint8_t* bytes) { return crc32(bytes, checked_bytes) & 0xffff; }

} // namespace

header_bytes pack_header(const frame_header& header)
{
    header_bytes bytes;
    put(&bytes[0], 3, format_version << length_bits | header.payload_symbols);
    put(&bytes[3], 3, header.counter);
    put(&bytes[6], 4, header.scheme_identity);
    put(&bytes[checked_bytes], 2, checksum(bytes.data()));
    return bytes;
}

parsed_header parse_header(const uint8_t* bytes, size_t size)
{
    if (size != header_bytes().size() || get(bytes + checked_bytes, 2) != checksum(bytes))
        return {};
    const unsigned version = get(bytes, 3) >> length_bits;
    if (version == 0)
        return {};
    if (version != format_version)
        return {header_verdict::other_version, version, {}};

    const uint32_t payload = get(bytes, 3) & ((uint32_t{1} << length_bits) - 1);
    if (payload < min_payload || payload > max_payload)
        return {};
    return {header_verdict::valid, version, {payload, get(bytes + 3, 3), get(bytes + 6, 4)}};
}

} // namespace gr::uep::phy
