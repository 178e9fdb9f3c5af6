// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/manifest_collector.h"

namespace gr::uep
{

constexpr size_t max_listed_files = 10000;
constexpr size_t max_list_size =
    4 + max_listed_files * (2 + manifest_collector::max_size_on_air) + ed25519_size;

/// A packet of a file list holds the list's identifier, its size, and a piece of it.
constexpr size_t list_size_field = 3;
constexpr size_t list_header_size = short_id_size + list_size_field;
constexpr size_t min_list_body = 24;

/// Even, so that a repair piece is no longer than a chunk.
inline size_t list_piece_size(size_t body_size) { return (body_size - list_header_size) / 2 * 2; }

/// The files that a layer is sending, in the format of docs/packets.md. FLUTE's counterpart is the
/// file delivery table.
struct file_list {
    struct entry {
        std::vector<uint8_t> bytes; ///< what the file's manifest packets hold
        uint64_t short_id = 0;
        uint64_t size = 0;
    };

    std::vector<entry> files; ///< by rising short identifier
    bool more_to_come = false;

    /// Identifies the joint file: the chunks of all of `files`, end to end.
    uint64_t joint_id() const;

    /// Where each file begins in the joint file, in chunks, and last where that ends. No number
    /// exceeds max_file_chunks + 1, which is too many for joint repair.
    std::vector<uint32_t> first_chunks(size_t chunk_size) const;

    /// The file's place in `files`.
    std::optional<size_t> find(uint64_t short_id) const;
};

std::vector<uint8_t> serialize(const file_list& list, const std::optional<file_key>& secret_key);

/// Returns nothing unless `bytes` is a well-formed list, signed by one of `trusted` if there are
/// any.
std::optional<file_list> parse_file_list(byte_span bytes, const std::vector<file_key>& trusted);

} // namespace gr::uep
