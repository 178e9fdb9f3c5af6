// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

/// The SIMD loops of quasi-cyclic LDPC codes. Every instruction set gives the same bytes.
///
/// A *belief* is log P(0)/P(1) in one byte, so its sign bit is the code bit. A *ring* is a block
/// column: `size` aligned bytes, then the first ones again, so that a rotated vector is a single
/// load.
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
constexpr int units_per_nat = 6;
/// Channel values and messages stop near here, so that one of them changing sides cannot overturn a
/// saturated belief. At 72, one word in a thousand collapses just before it is decoded.
constexpr int8_t strongest_message = 48;

constexpr size_t whole_vectors(size_t size)
{
    return (size + max_lanes - 1) / max_lanes * max_lanes;
}
constexpr size_t ring_stride(size_t size) { return whole_vectors(size) + max_lanes; }

/// A circulant in memory: check i reads place (i + shift) % size of a ring. If it writes, it is to
/// place i of another, or of the same if the shift is 0.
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

/// Beliefs from `gain` times soft values.
void quantise(const float* llrs, float gain, int8_t* beliefs, size_t count);

/// A block row, and where its beliefs and messages are. All but the leaves are aligned.
struct check_row {
    const ring_edge* edges;
    size_t degree;
    size_t size, width;   ///< only the first `width` checks count
    const int8_t* leaves; ///< for each check, the belief in a bit that is in no other check
    int8_t* messages;     ///< whole_vectors(size) bytes for each edge
};

/// Update block rows' checks in turn, by belief propagation. `scratch` has a vector for each edge.
void update_checks(const std::vector<check_row>& rows, int8_t* scratch);

/// The exclusive or of a block row's rotated columns, as a ring.
void add_rotated(const std::vector<ring_edge>& row, size_t size, size_t width, int8_t* sum);

struct belief_statistics {
    size_t magnitude = 0; ///< summed
    size_t negative = 0;
    size_t unreliable = 0; ///< weaker than three nats
};

/// Add `count` beliefs to `total`. It may read to the end of their last vector.
void measure_beliefs(const int8_t* beliefs, size_t count, belief_statistics& total);

} // namespace ldpc
} // namespace gr::uep
