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
/// A chunk goes to its place in the file, and a repair piece to the place of a chunk that its block
/// lacks. A block with no gaps left is decoded where it lies, so the file never takes more room
/// than its size. Functions that return false have met the store's limit.
class partial_file
{
public:
    /// How many repair pieces are kept while the size, and so their block, is unknown.
    static constexpr size_t max_unplaced = 2048;

    /// Takes up what `saved` holds, which must outlive it. If `size` is known, call set_size()
    /// next.
    partial_file(saved_pieces& saved, size_t chunk_size, std::optional<uint64_t> size);

    /// Once only. The file has at most max_file_chunks.
    bool set_size(uint64_t size);

    bool add(const file_piece& piece);

    /// A large file's blocks fill at about the same time, and wait until there is time for them.
    bool has_work() const { return !d_full_blocks.empty(); }
    bool decode_next();

    uint64_t pieces() const { return d_pieces; }
    bool is_whole() const { return d_layout && d_pieces == d_layout->chunks() && !has_work(); }

    /// Pages of the account of which pieces are here. They cost memory.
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
    sparse_bitset d_heard;               // positions
    sparse_bitset d_filled;              // slots
    std::set<uint32_t> d_unplaced;       // slots whose repair piece may be of another block
    uint32_t d_next_gap = 0;             // until the size is known
    uint64_t d_pieces = 0;
};

} // namespace gr::uep
