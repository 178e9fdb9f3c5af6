// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

/// The SIMD loops of quasi-cyclic LDPC codes. Every instruction set gives the same bytes.
///
/// A *belief* is log P(0)/P(1) in one byte, so its sign bit is the code bit. A *ring* is a block
/// column: `size` bytes, then the first ones again, so that a rotated vector is a single load.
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
/// Channel values and messages stop here, so that one of them changing sides cannot overturn a
/// saturated belief. At 72, one word in a thousand collapses just before it is decoded.
constexpr int8_t strongest_message = 48;

constexpr size_t whole_vectors(size_t size)
{
    return (size + max_lanes - 1) / max_lanes * max_lanes;
}
constexpr size_t ring_stride(size_t size) { return whole_vectors(size) + max_lanes; }

/// Rings laid end to end, ring_stride(size) apart. Only the first `width` checks of a block row
/// count.
struct rings {
    int8_t* data;
    size_t size, width;

    int8_t* operator[](size_t column) const { return data + column * ring_stride(size); }
};

/// Beliefs from `gain` times soft values.
void quantise(const float* soft, float gain, int8_t* beliefs, size_t count);

/// Update the checks of one block row by belief propagation, leaving each of its rings rotated by
/// its shift. `leaves` holds, for each check, the belief in a bit that is in no other check.
/// `messages` has whole_vectors(size) bytes for each circulant, and `scratch` twice that and one
/// more.
void update_checks(const rings& beliefs, const circulant_row& row, const int8_t* leaves,
                   int8_t* messages, int8_t* scratch);

/// The exclusive or of a block row's rotated columns, as a ring.
void add_rotated(const rings& columns, const circulant_row& row, int8_t* sum);

struct belief_statistics {
    size_t magnitude = 0; ///< summed
    size_t negative = 0;
    size_t unreliable = 0; ///< weaker than one nat
};

/// Add `count` beliefs to `total`. It may read to the end of their last vector.
void measure_beliefs(const int8_t* beliefs, size_t count, belief_statistics& total);

} // namespace ldpc
} // namespace gr::uep
