// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

// The packet format of docs/packets.md. The parsers accept any bytes.
namespace gr::uep
{

constexpr unsigned packet_version = 1;
constexpr size_t min_packet_size = 16;
constexpr size_t max_packet_size = 512;
constexpr size_t packet_header_size = 5;
constexpr size_t packet_crc_size = 4;

constexpr size_t file_id_size = 6;
constexpr size_t short_id_size = 5; // the identifier's last bytes: a receiver's key
constexpr uint64_t max_file_chunks = uint64_t{1} << 26;
constexpr uint32_t distinct_passes = 16; // one of chunks, and the others of repair pieces
constexpr size_t max_name_size = 255;
constexpr size_t manifest_header_size = 17;

constexpr size_t fragment_header_size = 2;
constexpr size_t max_pdu_size = 65535;

enum class packet_kind : uint8_t {
    idle,
    manifest,
    chunk,
    stream,
    pdu,
    repair,
    file_list,
    joint_repair,
    coded = 10
};

inline bool belongs_to_files(packet_kind kind)
{
    return kind == packet_kind::manifest || kind == packet_kind::chunk ||
           (kind >= packet_kind::repair && kind <= packet_kind::joint_repair);
}

struct byte_span {
    const uint8_t* data = nullptr;
    size_t size = 0;
};

struct packet_header {
    packet_kind kind = packet_kind::idle;
    uint32_t position = 0;
};

struct packet {
    packet_header header;
    byte_span body;
};

/// Writes the header and the CRC around a body that is already in place.
void seal_packet(packet_header header, uint8_t* bytes, size_t size);

/// Returns nothing if the CRC fails. A packet of another version or an unknown kind reads as idle.
std::optional<packet> parse_packet(byte_span bytes);

/// A run of bytes from a stream or a PDU.
struct fragment {
    bool first = false;
    bool last = false;
    byte_span bytes;
};

/// Returns how many bytes it wrote.
size_t write_fragment(const fragment& piece, uint8_t* body);

/// Takes the next fragment off the front of `body`. Returns nothing at padding or a bad length.
std::optional<fragment> parse_fragment(byte_span& body);

/// Describes a file. The low 48 bits of the manifest's own checksum, file_id(), identify the file
/// in each of its packets.
struct manifest {
    uint64_t size = 0;
    uint64_t checksum = 0;
    std::string name;
};

std::vector<uint8_t> serialize(const manifest& description);
uint64_t file_id(const manifest& description);

/// The low bits of a checksum or of a file_id(), as many as a short identifier has.
inline uint64_t shortened(uint64_t id) { return id % (uint64_t{1} << 8 * short_id_size); }

// The flags in the byte that may follow a manifest and its signature.
constexpr uint8_t listed_flag = 1; // the file is in the layer's file list
constexpr uint8_t dated_flag = 2;  // a signed date follows

/// Returns nothing unless `bytes` begins with a whole manifest whose short identifier is that of
/// `id`.
std::optional<manifest> parse_manifest(byte_span bytes, uint64_t id);

/// One of a file's pieces: a chunk in pass 0, and a repair piece in the others.
struct piece_number {
    uint32_t pass = 0;
    uint32_t index = 0;

    static piece_number at(uint32_t position)
    {
        return {uint32_t(position / max_file_chunks), uint32_t(position % max_file_chunks)};
    }
    uint32_t position() const { return uint32_t(pass * max_file_chunks + index); }
};

/// The size of a repair piece: the chunk size rounded up to even, since the erasure code works on
/// 16-bit symbols.
inline size_t repair_size(size_t chunk_size) { return chunk_size + chunk_size % 2; }

inline uint64_t chunks_for(uint64_t bytes, size_t chunk_size)
{
    return bytes / chunk_size + (bytes % chunk_size != 0);
}

} // namespace gr::uep
