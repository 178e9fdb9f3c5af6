// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/layered_decoder.h"

#include <algorithm>
#include <cstring>
#include <new>
#include <utility>

namespace gr::uep::ldpc
{
namespace
{

size_t total_degree(const std::vector<circulant_row>& rows)
{
    size_t total = 0;
    for (const auto& row : rows)
        total += row.size();
    return total;
}

size_t largest_degree(const std::vector<circulant_row>& rows)
{
    size_t largest = 0;
    for (const auto& row : rows)
        largest = std::max(largest, row.size());
    return largest;
}

} // namespace

aligned_bytes::aligned_bytes(size_t size) : d_bytes(hwy::AllocateAligned<int8_t>(size + max_lanes))
{
    if (!d_bytes)
        throw std::bad_alloc();
    std::fill_n(data(), size + max_lanes, 0);
}

void quantise_word(const float* soft, size_t count, double rate, int8_t* beliefs)
{
    // A true soft value carries at most a quarter of a bit for each nat of its magnitude.
    const double needed = 4 * rate * units_per_nat * static_cast<double>(count);
    constexpr double largest_gain = 64;
    quantise(soft, 1, beliefs, count);
    belief_statistics found;
    measure_beliefs(beliefs, count, found);
    if (const auto magnitude = static_cast<double>(found.magnitude); magnitude < needed)
        quantise(soft, static_cast<float>(needed / std::max(magnitude, needed / largest_gain)),
                 beliefs, count);
}

layered_decoder::layered_decoder(std::vector<circulant_row> rows, size_t columns, size_t size)
    : d_steps(rows), d_checks(std::move(rows)), d_rotations(columns),
      d_message_bytes(total_degree(d_steps) * whole_vectors(size)),
      d_rings(columns * ring_stride(size)), d_messages(d_message_bytes),
      d_scratch((2 * largest_degree(d_steps) + 1) * whole_vectors(size)),
      d_no_leaves(whole_vectors(size)), d_beliefs{d_rings.data(), size, size}
{
    std::fill_n(d_no_leaves.data(), whole_vectors(size), strongest_message);
    for (size_t row = d_steps.size(); row-- > 0;)
        for (const circulant& edge : d_steps[row])
            d_rotations[edge.column] = edge.shift;
    const auto relative = [&](const circulant& edge) {
        return static_cast<uint32_t>((edge.shift + size - d_rotations[edge.column]) % size);
    };
    for (auto& row : d_checks)
        for (circulant& edge : row)
            edge.shift = relative(edge);
    for (size_t row = d_steps.size(); row-- > 0;)
        for (circulant& edge : d_steps[row])
            d_rotations[edge.column] = std::exchange(edge.shift, relative(edge));
}

void layered_decoder::start(int8_t* channel, size_t first_leaf_row, size_t width)
{
    const size_t size = d_beliefs.size;
    for (size_t column = 0; column < d_rotations.size(); column++, channel += size) {
        int8_t* ring = d_beliefs[column];
        const size_t rotation = d_rotations[column] % size;
        std::memcpy(ring, channel + rotation, size - rotation);
        std::memcpy(ring + size - rotation, channel, rotation);
        std::memcpy(ring + size, ring, std::min(size, max_lanes));
    }
    std::fill_n(d_messages.data(), d_message_bytes, 0);
    d_leaves = channel;
    d_first_leaf_row = first_leaf_row;
    d_beliefs.width = width;
}

void layered_decoder::iterate()
{
    int8_t* messages = d_messages.data();
    for (size_t row = d_steps.size(); row-- > 0;) {
        const int8_t* leaves = row < d_first_leaf_row
                                   ? d_no_leaves.data()
                                   : d_leaves + (row - d_first_leaf_row) * d_beliefs.size;
        update_checks(d_beliefs, d_steps[row], leaves, messages, d_scratch.data());
        messages += d_steps[row].size() * whole_vectors(d_beliefs.size);
    }
}

void layered_decoder::halve()
{
    const auto halve_all = [](int8_t* values, size_t count) {
        std::for_each(values, values + count, [](int8_t& value) { value /= 2; });
    };
    halve_all(d_beliefs.data, d_rotations.size() * ring_stride(d_beliefs.size));
    halve_all(d_messages.data(), d_message_bytes);
    halve_all(d_leaves, (d_steps.size() - d_first_leaf_row) * d_beliefs.size);
}

const int8_t* layered_decoder::syndrome(size_t row)
{
    add_rotated(d_beliefs, d_checks[row], d_scratch.data());
    return d_scratch.data();
}

void layered_decoder::decide(size_t column, int8_t* bits) const
{
    const int8_t* ring = d_beliefs[column];
    const size_t size = d_beliefs.size, rotation = d_rotations[column];
    const auto bit = [](int8_t belief) -> int8_t {
        return belief < 0;
    };
    std::transform(ring, ring + size - rotation, bits + rotation, bit);
    std::transform(ring + size - rotation, ring + size, bits, bit);
}

} // namespace gr::uep::ldpc
