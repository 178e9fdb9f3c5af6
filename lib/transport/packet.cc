// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/packet.h"

#include "util/crc32.h"
#include "util/byte_order.h"
#include "transport/file_content.h"

#include <algorithm>

namespace gr::uep
{

namespace
{

constexpr unsigned first_flag = 0x8000;
constexpr unsigned last_flag = 0x4000;
constexpr unsigned length_mask = 0x3fff;

} // namespace

void seal_packet(packet_header header, uint8_t* bytes, size_t size)
{
    bytes[0] = static_cast<uint8_t>(packet_version << 4 | static_cast<unsigned>(header.kind));
    write_big_endian(header.position, bytes + 1, 4);
    const size_t covered = size - packet_crc_size;
    write_big_endian(crc32(bytes, covered), bytes + covered, packet_crc_size);
}

std::optional<packet> parse_packet(byte_span bytes)
{
    if (bytes.size < min_packet_size || bytes.size > max_packet_size)
        return std::nullopt;
    const size_t covered = bytes.size - packet_crc_size;
    if (crc32(bytes.data, covered) != read_big_endian(bytes.data + covered, packet_crc_size))
        return std::nullopt;

    packet found;
    const unsigned kind = bytes.data[0] & 15;
    const bool known = kind <= static_cast<unsigned>(packet_kind::joint_repair) ||
                       kind == static_cast<unsigned>(packet_kind::coded);
    if (bytes.data[0] >> 4 == packet_version && known)
        found.header.kind = static_cast<packet_kind>(kind);
    found.header.position = static_cast<uint32_t>(read_big_endian(bytes.data + 1, 4));
    found.body = {bytes.data + packet_header_size, covered - packet_header_size};
    return found;
}

size_t write_fragment(const fragment& piece, uint8_t* body)
{
    const unsigned flags = (piece.first ? first_flag : 0) | (piece.last ? last_flag : 0);
    write_big_endian(flags | piece.bytes.size, body, fragment_header_size);
    std::copy_n(piece.bytes.data, piece.bytes.size, body + fragment_header_size);
    return fragment_header_size + piece.bytes.size;
}

std::optional<fragment> parse_fragment(byte_span& body)
{
    if (body.size < fragment_header_size)
        return std::nullopt;
    const uint64_t header = read_big_endian(body.data, fragment_header_size);
    const size_t length = header & length_mask;
    const size_t used = fragment_header_size + length;
    if (header == 0 || used > body.size)
        return std::nullopt;

    const fragment piece{(header & first_flag) != 0,
                         (header & last_flag) != 0,
                         {body.data + fragment_header_size, length}};
    body = {body.data + used, body.size - used};
    return piece;
}

std::vector<uint8_t> serialize(const manifest& description)
{
    std::vector<uint8_t> bytes(manifest_header_size + description.name.size());
    write_big_endian(description.size, bytes.data(), 8);
    write_big_endian(description.checksum, bytes.data() + 8, 8);
    bytes[16] = static_cast<uint8_t>(description.name.size());
    std::copy(description.name.begin(), description.name.end(),
              bytes.begin() + manifest_header_size);
    return bytes;
}

uint64_t file_id(const manifest& description)
{
    const auto bytes = serialize(description);
    file_checksum crc;
    crc.process_bytes(bytes.data(), bytes.size());
    return crc.checksum() & ((uint64_t{1} << 8 * file_id_size) - 1);
}

std::optional<manifest> parse_manifest(byte_span bytes, uint64_t id)
{
    if (bytes.size < manifest_header_size || bytes.size < manifest_header_size + bytes.data[16])
        return std::nullopt;
    const uint8_t* name = bytes.data + manifest_header_size;
    manifest description{read_big_endian(bytes.data, 8), read_big_endian(bytes.data + 8, 8),
                         std::string(name, name + bytes.data[16])};
    if (shortened(file_id(description)) != shortened(id))
        return std::nullopt;
    return description;
}

} // namespace gr::uep
