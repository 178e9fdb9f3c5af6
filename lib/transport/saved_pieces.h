// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/file_store.h"
#include "transport/manifest_collector.h"

#include <functional>

namespace gr::uep
{

/// A chunk or a repair piece. `bytes` is zero beyond the piece's size.
struct file_piece {
    piece_number number;
    std::array<uint8_t, max_packet_size> bytes{};
};

/// The saved state of an unfinished file, in the format of docs/packets.md.
///
/// The content is a row of slots, each a chunk long, and the record says what piece is in each. A
/// slot counts only if its CRC is right, so nothing depends on which writes reached the disk.
class saved_pieces
{
public:
    /// A draft that is not of this version and chunk size is emptied.
    saved_pieces(std::unique_ptr<file_store::draft> draft, size_t chunk_size);

    file_store::draft& draft() { return *d_draft; }

    manifest_collector::bytes_type manifest();

    // Both return false if the store's limit does not allow it.
    bool save_manifest(const manifest_collector::bytes_type& bytes);
    /// Only the first `size` bytes of the slot are written; the others must be zero.
    bool save(uint32_t slot, const file_piece& piece, size_t size);

    /// Reads the piece in a slot that has been saved, or that scan() has found.
    file_piece load(uint32_t slot);

    /// Tells what is in each slot that is intact.
    void scan(const std::function<void(uint32_t slot, piece_number)>& found);

private:
    file_piece read_piece(uint32_t slot, const uint8_t* entry);
    uint32_t checksum(const uint8_t* entry, const file_piece& piece) const;

    std::unique_ptr<file_store::draft> d_draft;
    size_t d_chunk_size;
};

} // namespace gr::uep
