// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/ldpc_kernels.h"

#include <hwy/aligned_allocator.h>

#include <map>

namespace gr::uep::ldpc
{

/// Zeroed bytes, aligned for the widest vector, with a vector to spare at the end.
class aligned_bytes
{
public:
    explicit aligned_bytes(size_t size);
    int8_t* data() const { return d_bytes.get(); }

private:
    hwy::AlignedFreeUniquePtr<int8_t[]> d_bytes;
};

/// Quantises a word's LLRs to 8-bit beliefs. If they are too weak for any code of this `rate` to be
/// decodable, they are either useless or wrongly scaled, so they are amplified until they could be
/// decodable. `beliefs` needs room for one more vector. Returns the gain that was applied.
float quantise_word(const float* llrs, size_t count, double rate, int8_t* beliefs);

/// Layered belief propagation on a quasi-cyclic matrix. The caller decides when to stop.
class layered_decoder
{
public:
    /// `size` is the circulants' size. Each of the `rows` must have at least one circulant, and
    /// name each of the `columns` at most once.
    layered_decoder(std::vector<circulant_row> rows, size_t columns, size_t size);

    /// Starts on a new word. `channel` holds its beliefs: the block columns one after another, then
    /// one column of leaves for each block row from `first_leaf_row` on, then one vector of
    /// padding. It must stay valid until the next start(). `width` is normally the circulants'
    /// size; if all shifts are 0, each lane is a separate word, and `width` is the number of words.
    void start(const int8_t* channel, size_t first_leaf_row, size_t width);

    /// Runs one iteration over the first `rows` block rows, from the last to the first. In 5G NR
    /// the rows of low degree come last, and those of high degree gain little until these have run,
    /// so this order saves a quarter of the iterations.
    void iterate(size_t rows);

    /// Returns a byte for each check of a block row, which is negative if the check fails. Leaves
    /// are not included in the checks.
    const int8_t* syndrome(size_t row);

    /// A column's beliefs, rotated unless all its shifts are 0.
    const int8_t* beliefs(size_t column) const { return ring(column); }

    /// Writes the hard decisions on a block column's `size` bits, in their natural order.
    void decide(size_t column, int8_t* bits) const;

private:
    struct pass {
        std::vector<ring_edge> edges;
        std::vector<check_row> rows;
    };

    /// A block column has up to three buffers. Between iterations it is in copy 0, its *home*.
    int8_t* ring(size_t column, size_t copy = 0) const;
    pass plan(size_t rows) const;

    std::vector<circulant_row> d_rows;
    size_t d_size, d_width = 0;
    std::vector<size_t> d_message_starts;
    std::vector<uint32_t> d_rotations; ///< by column: which bit its home holds first
    std::vector<std::vector<ring_edge>> d_syndromes;
    std::map<size_t, pass> d_passes; ///< cached plans, by their number of rows
    aligned_bytes d_rings, d_messages, d_scratch, d_no_leaves;
    const int8_t* d_leaves = nullptr;
    size_t d_first_leaf_row = 0;
};

} // namespace gr::uep::ldpc
