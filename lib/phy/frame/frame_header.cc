// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/frame_header.h"

#include "codes/byte_order.h"
#include "codes/crc32.h"

namespace gr::uep::phy
{
namespace
{

constexpr size_t checked_bytes = 10;
constexpr unsigned length_bits = 20;

uint32_t checksum(const uint8_t* bytes) { return crc32(bytes, checked_bytes) & 0xffff; }

} // namespace

header_bytes pack_header(const frame_header& header)
{
    header_bytes bytes;
    write_big_endian(format_version << length_bits | header.payload_symbols, &bytes[0], 3);
    write_big_endian(header.counter, &bytes[3], 3);
    write_big_endian(header.scheme_identity, &bytes[6], 4);
    write_big_endian(checksum(bytes.data()), &bytes[checked_bytes], 2);
    return bytes;
}

parsed_header parse_header(const uint8_t* bytes, size_t size)
{
    const auto field = [bytes](size_t first, size_t count) {
        return static_cast<uint32_t>(read_big_endian(bytes + first, count));
    };
    if (size != header_bytes().size() || field(checked_bytes, 2) != checksum(bytes))
        return {};
    const unsigned version = field(0, 3) >> length_bits;
    if (version == 0)
        return {};
    if (version != format_version)
        return {header_verdict::other_version, version, {}};

    const uint32_t payload = field(0, 3) & ((uint32_t{1} << length_bits) - 1);
    if (payload < min_payload || payload > max_payload)
        return {};
    return {header_verdict::valid, version, {payload, field(3, 3), field(6, 4)}};
}

} // namespace gr::uep::phy
