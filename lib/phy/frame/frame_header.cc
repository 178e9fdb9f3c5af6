// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/frame_header.h"

#include "util/byte_order.h"
#include "util/crc32.h"

#include <algorithm>

namespace gr::uep::phy
{
namespace
{

constexpr size_t checked_bytes = 10;

// The first six bytes hold the version, and below it the fields that differ between versions.
constexpr unsigned version_shift = 44;

// A depth is sent as mantissa * 4^exponent, with the least exponent that will do.
constexpr uint32_t greatest_mantissa = 128;

unsigned depth_exponent(uint32_t depth)
{
    unsigned exponent = 0;
    while (depth > uint64_t{greatest_mantissa} << 2 * exponent)
        exponent++;
    return exponent;
}

uint32_t checksum(const uint8_t* bytes) { return crc32(bytes, checked_bytes) & 0xffff; }

uint64_t pack_fields(const frame_header& header)
{
    if (header.interleaver_depth == 0)
        return uint64_t{header.payload_symbols} << 24 | header.counter;
    const unsigned exponent = depth_exponent(header.interleaver_depth);
    const uint32_t mantissa = header.interleaver_depth >> 2 * exponent;
    return uint64_t{header.payload_symbols - 1} << 26 | exponent << 24 | (mantissa - 1) << 17 |
           uint32_t{header.tail} << 16 | header.counter;
}

frame_header parse_fields(unsigned version, uint64_t fields, uint32_t identity)
{
    const auto bits = [fields](unsigned lowest, unsigned count) {
        return static_cast<uint32_t>(fields >> lowest) & ((uint32_t{1} << count) - 1);
    };
    if (version == 1)
        return {bits(24, 20), bits(0, 24), identity};
    return {bits(26, 18) + 1, bits(0, 16), identity, (bits(17, 7) + 1) << 2 * bits(24, 2),
            bits(16, 1) != 0};
}

} // namespace

uint32_t round_depth(uint32_t frames)
{
    const uint32_t step = uint32_t{1} << 2 * depth_exponent(frames);
    return (frames + step - 1) / step * step;
}

uint32_t max_depth(size_t payload_symbols)
{
    auto depth =
        static_cast<uint32_t>(max_interleaver_span / std::max(payload_symbols, min_payload));
    while (round_depth(depth) != depth)
        depth--;
    return depth;
}

header_bytes pack_header(const frame_header& header)
{
    header_bytes bytes;
    write_big_endian(uint64_t{header.version()} << version_shift | pack_fields(header), &bytes[0],
                     6);
    write_big_endian(header.scheme_identity, &bytes[6], 4);
    write_big_endian(checksum(bytes.data()), &bytes[checked_bytes], 2);
    return bytes;
}

parsed_header parse_header(const uint8_t* bytes, size_t size, bool joins_announcements)
{
    if (size != header_bytes().size() ||
        read_big_endian(bytes + checked_bytes, 2) != checksum(bytes))
        return {};
    const uint64_t fields = read_big_endian(bytes, 6);
    const auto version = static_cast<unsigned>(fields >> version_shift);
    if (version == 0)
        return {};
    if (version > (joins_announcements ? 4 : 2))
        return {header_verdict::other_version, version, {}};

    const auto identity = static_cast<uint32_t>(read_big_endian(bytes + 6, 4));
    frame_header header = parse_fields(version > 2 ? version - 2 : version, fields, identity);
    header.announces = version > 2;
    if ((header.payload_symbols < min_payload && (header.announces || !header.is_announcement())) ||
        header.payload_symbols > max_payload ||
        uint64_t{header.interleaver_depth} * header.payload_symbols > max_interleaver_span)
        return {};
    // Receivers re-encode a decoded header to use its symbols as pilots, so only the canonical
    // encoding of the fields is valid.
    if ((uint64_t{version} << version_shift | pack_fields(header)) != fields)
        return {};
    return {header_verdict::valid, version, header};
}

} // namespace gr::uep::phy
