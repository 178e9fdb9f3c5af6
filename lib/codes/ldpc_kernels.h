// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

/// The SIMD loops of quasi-cyclic LDPC codes. Every instruction set gives the same bytes.
///
/// A *belief* is an 8-bit LLR with the opposite sign to the rest of the project, ln(P(0) / P(1)),
/// so that its sign bit is the code bit. A *ring* stores a block column: `size` aligned bytes,
/// followed by a copy of the first ones, so that a cyclically shifted vector takes a single load. A
/// *leaf* is a variable node of degree 1: a code bit that is in only one check.
namespace gr::uep
{

/// Check i of a block row takes bit (i + shift) % size of the block column.
struct circulant {
    uint32_t column, shift;
};
using circulant_row = std::vector<circulant>;

namespace ldpc
{

constexpr size_t max_lanes = 64;
/// A belief of this many units is an LLR of 1.
constexpr int units_per_nat = 6;
/// Channel LLRs and check messages are limited to about this, so that one of them changing sign
/// cannot flip a saturated belief. With a limit of 72, one word in a thousand diverges just before
/// it would have been decoded.
constexpr int8_t strongest_message = 48;

constexpr size_t whole_vectors(size_t size)
{
    return (size + max_lanes - 1) / max_lanes * max_lanes;
}
constexpr size_t ring_stride(size_t size) { return whole_vectors(size) + max_lanes; }

/// A circulant as the kernels address it: check i reads entry (i + shift) % size of a ring. It
/// writes entry i of the ring `to`, which may be the same ring only if the shift is 0.
struct ring_edge {
    ring_edge() = default;
    ring_edge(const int8_t* ring, size_t shift, size_t size, int8_t* to = nullptr)
        : from(ring + shift), wrap(size - shift), to(to)
    {
    }

    const int8_t* from;
    size_t wrap;
    int8_t* to;
};

/// beliefs[i] = -gain * units_per_nat * llrs[i], rounded and limited to +-strongest_message.
void quantise(const float* llrs, float gain, int8_t* beliefs, size_t count);

/// A block row, with the addresses of its beliefs and messages. All but `leaves` are aligned.
struct check_row {
    const ring_edge* edges;
    size_t degree;
    size_t size, width;   ///< only the first `width` checks count
    const int8_t* leaves; ///< the belief of each check's leaf
    int8_t* messages;     ///< whole_vectors(size) bytes for each edge
};

/// Update block rows' checks in turn, by belief propagation. `scratch` has a vector for each edge.
void update_checks(const std::vector<check_row>& rows, int8_t* scratch);

/// Computes the XOR of a block row's cyclically shifted columns, and writes it to the ring `sum`.
void add_rotated(const std::vector<ring_edge>& row, size_t size, size_t width, int8_t* sum);

struct belief_statistics {
    size_t magnitude = 0; ///< the sum over all beliefs
    size_t negative = 0;
    size_t unreliable = 0; ///< with an LLR below 3 in magnitude
};

/// Add `count` beliefs to `total`. It may read to the end of their last vector.
void measure_beliefs(const int8_t* beliefs, size_t count, belief_statistics& total);

} // namespace ldpc
} // namespace gr::uep
