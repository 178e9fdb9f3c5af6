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

/// Beliefs from a word's soft values. Values too weak for any code of this `rate` to be decodable
/// cannot be true likelihoods of a usable word, so they are scaled up to where they could be.
/// `beliefs` needs a vector to spare. Returns the gain.
float quantise_word(const float* llrs, size_t count, double rate, int8_t* beliefs);

/// Layered belief propagation on a quasi-cyclic matrix. The caller decides when to stop.
class layered_decoder
{
public:
    /// `rows` are not empty and name each of the `columns` at most once.
    layered_decoder(std::vector<circulant_row> rows, size_t columns, size_t size);

    /// Begin on `channel`: the columns end to end, then a column of leaves for each block row from
    /// `first_leaf_row` on, then a vector to spare. It must last until the next start.
    /// If all shifts are 0 the lanes are separate words, and `width` may be less than the size.
    void start(const int8_t* channel, size_t first_leaf_row, size_t width);

    /// Update the first `rows`, from the last to the first. In 5G NR the light rows come last, and
    /// the heavy ones learn little before them: this order saves a quarter of the iterations.
    void iterate(size_t rows);

    /// For each check of a block row, a byte that is negative if it fails. Leaves do not count.
    const int8_t* syndrome(size_t row);

    /// A column's beliefs, rotated unless all its shifts are 0.
    const int8_t* beliefs(size_t column) const { return ring(column); }

    /// A column's `size` bits, in order.
    void decide(size_t column, int8_t* bits) const;

private:
    struct pass {
        std::vector<ring_edge> edges;
        std::vector<check_row> rows;
    };

    /// Copy 0 is a column's home, where it is between iterations.
    int8_t* ring(size_t column, size_t copy = 0) const;
    pass plan(size_t rows) const;

    std::vector<circulant_row> d_rows;
    size_t d_size, d_width = 0;
    std::vector<size_t> d_message_starts;
    std::vector<uint32_t> d_rotations; ///< by column: the bit that comes first at home
    std::vector<std::vector<ring_edge>> d_syndromes;
    std::map<size_t, pass> d_passes; ///< by their number of rows
    aligned_bytes d_rings, d_messages, d_scratch, d_no_leaves;
    const int8_t* d_leaves = nullptr;
    size_t d_first_leaf_row = 0;
};

} // namespace gr::uep::ldpc
