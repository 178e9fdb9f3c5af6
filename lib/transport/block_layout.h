// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "util/split_mix.h"
#include "transport/packet.h"

#include <algorithm>

namespace gr::uep
{

/// How a file's pieces are assigned to the blocks of the erasure code, as in docs/packets.md.
///
/// A *piece* is a packet's worth of data: a *chunk* of the file in pass 0, or a repair piece in a
/// later pass. Each pass has as many pieces as the file has chunks. They are interleaved in *rows*
/// that hold one piece of every block, so that any stretch of the transmission serves all blocks
/// equally.
class block_layout
{
public:
    static constexpr uint32_t max_rows = 4096;

    /// \param chunks at most max_file_chunks
    explicit block_layout(uint64_t chunks)
        : d_chunks(uint32_t(chunks)),
          d_blocks(std::max(1u, uint32_t(chunks_for(chunks, max_rows)))),
          d_rows(uint32_t(chunks_for(chunks, d_blocks)))
    {
        while (d_span < d_rows)
            d_span *= 2;
    }

    uint32_t chunks() const { return d_chunks; }
    uint32_t blocks() const { return d_blocks; }
    uint32_t rows() const { return d_rows; }

    /// The distance between the Reed-Solomon evaluation points of consecutive passes: rows(),
    /// rounded up to a power of two.
    uint32_t span() const { return d_span; }

    uint32_t row_of(piece_number piece) const { return piece.index / d_blocks; }
    uint16_t point(uint32_t pass, uint32_t row) const { return uint16_t(pass * d_span + row); }

    uint32_t block_of(piece_number piece) const
    {
        return (piece.index + row_shift(piece.pass, row_of(piece))) % d_blocks;
    }

    /// The index in the file of a block's chunk. In the last row it may be chunks() or more, which
    /// stands for a chunk of zeros.
    uint32_t chunk_at(uint32_t block, uint32_t row) const
    {
        return row * d_blocks + (block + d_blocks - row_shift(0, row)) % d_blocks;
    }

private:
    // Each row is rotated pseudo-randomly. Otherwise, periodic loss could strike the same block
    // every time.
    uint32_t row_shift(uint32_t pass, uint32_t row) const
    {
        uint64_t seed = point(pass, row);
        return row + 1 == d_rows ? 0 : uint32_t(split_mix(seed) % d_blocks);
    }

    uint32_t d_chunks;
    uint32_t d_blocks;
    uint32_t d_rows;
    uint32_t d_span = 1;
};

} // namespace gr::uep
