// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/block_layout.h"
#include "transport/saved_pieces.h"
#include "transport/sparse_bitset.h"

#include <set>

namespace gr::uep
{

/// The pieces of one file that have arrived, in any order and with or without its manifest.
///
/// The file is stored as a row of chunk-sized *slots*. A chunk goes to its own slot, and a repair
/// piece to the slot of a chunk that its block lacks. A block whose slots are all filled is decoded
/// in place, so the file never takes more room than its size. A function that returns false has hit
/// the store's limit.
class partial_file
{
public:
    /// How many repair pieces are kept while the size, and so their block, is unknown.
    static constexpr size_t max_unplaced = 2048;

    /// Resumes from what `saved` holds. `saved` must outlive this object. If `size` is known, call
    /// set_size() next.
    partial_file(saved_pieces& saved, size_t chunk_size, std::optional<uint64_t> size);

    /// Call it once only. The file must have at most max_file_chunks chunks.
    bool set_size(uint64_t size);

    bool add(const file_piece& piece);

    /// A large file's blocks all fill at about the same time. So they are queued, and the caller
    /// decodes them with decode_next() when it has time.
    bool has_work() const { return !d_full_blocks.empty(); }
    bool decode_next();

    bool has_chunk(uint32_t index) const { return d_heard.has(index); }
    uint64_t pieces() const { return d_pieces; }
    bool is_whole() const { return d_layout && d_pieces == d_layout->chunks() && !has_work(); }

    /// The number of pages in the bitsets that track the pieces, as a measure of the memory in use.
    size_t pages() const { return d_heard.pages() + d_filled.pages(); }

private:
    struct block_state {
        uint16_t gaps = 0;
        uint16_t next_row = 0; // no gap lies before it
    };

    void note(uint32_t slot, piece_number piece);
    uint32_t gap_for(piece_number piece);
    bool save(uint32_t slot, const file_piece& piece);
    bool take_full(uint32_t block);
    bool decode(uint32_t block);

    saved_pieces& d_saved;
    size_t d_chunk_size;
    uint64_t d_size = 0;
    std::optional<block_layout> d_layout;
    std::vector<block_state> d_blocks;
    std::vector<uint32_t> d_full_blocks; // not decoded yet
    sparse_bitset d_heard;         // the pieces that have arrived, by piece_number::position()
    sparse_bitset d_filled;        // the slots that hold a piece
    std::set<uint32_t> d_unplaced; // slots whose repair piece may belong to another block
    uint32_t d_next_gap = 0;       // the next free slot, while the size is unknown
    uint64_t d_pieces = 0;
};

} // namespace gr::uep
