// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/layered_decoder.h"

#include <algorithm>
#include <cstring>
#include <new>
#include <numeric>
#include <utility>

namespace gr::uep::ldpc
{
namespace
{

/// Where each row's messages begin, and where the last row's end.
std::vector<size_t> message_starts(const std::vector<circulant_row>& rows, size_t size)
{
    std::vector<size_t> starts{0};
    for (const auto& row : rows)
        starts.push_back(starts.back() + row.size() * whole_vectors(size));
    return starts;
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

float quantise_word(const float* soft, size_t count, double rate, int8_t* beliefs)
{
    // A true soft value carries at most a quarter of a bit for each nat of its magnitude.
    const double needed = 4 * rate * units_per_nat * static_cast<double>(count);
    constexpr double largest_gain = 64;
    quantise(soft, 1, beliefs, count);
    belief_statistics found;
    measure_beliefs(beliefs, count, found);
    const auto magnitude = static_cast<double>(found.magnitude);
    if (magnitude >= needed)
        return 1;
    const auto gain = static_cast<float>(needed / std::max(magnitude, needed / largest_gain));
    quantise(soft, gain, beliefs, count);
    return gain;
}

layered_decoder::layered_decoder(std::vector<circulant_row> rows, size_t columns, size_t size)
    : d_rows(std::move(rows)), d_size(size), d_message_starts(message_starts(d_rows, size)),
      d_columns(columns), d_spares(largest_degree(d_rows)), d_edges(d_spares.size()),
      d_rings((columns + d_spares.size()) * ring_stride(size)), d_messages(d_message_starts.back()),
      d_scratch(d_spares.size() * max_lanes + ring_stride(size)), d_no_leaves(whole_vectors(size))
{
    std::fill_n(d_no_leaves.data(), whole_vectors(size), strongest_message);
}

void layered_decoder::start(const int8_t* channel, size_t first_leaf_row, size_t width)
{
    int8_t* ring = d_rings.data();
    for (column& each : d_columns) {
        each = {ring, 0};
        std::memcpy(ring, channel, d_size);
        std::memcpy(ring + d_size, channel, std::min(d_size, max_lanes));
        ring += ring_stride(d_size);
        channel += d_size;
    }
    for (int8_t*& spare : d_spares)
        spare = std::exchange(ring, ring + ring_stride(d_size));
    std::fill_n(d_messages.data(), d_message_starts.back(), 0);
    d_leaves = channel;
    d_first_leaf_row = first_leaf_row;
    d_width = width;
}

ring_edge layered_decoder::column::seen_by(size_t shift, size_t size, int8_t* to) const
{
    return {ring, std::min(shift - rotation, shift - rotation + size), size, to};
}

void layered_decoder::update(size_t row)
{
    const size_t size = d_size;
    ring_edge* edge = d_edges.data();
    int8_t** spare = d_spares.data();
    column* const columns = d_columns.data();
    for (const circulant block : d_rows[row]) {
        const column before = std::exchange(columns[block.column], {*spare, block.shift});
        *edge++ = before.seen_by(block.shift, size, *spare);
        *spare++ = before.ring;
    }
    const int8_t* leaves =
        row < d_first_leaf_row ? d_no_leaves.data() : d_leaves + (row - d_first_leaf_row) * size;
    update_checks({d_edges.data(), d_rows[row].size(), size, d_width, leaves,
                   d_messages.data() + d_message_starts[row]},
                  d_scratch.data());
}

void layered_decoder::iterate(size_t rows)
{
    for (size_t row = rows; row-- > 0;)
        update(row);
}

const int8_t* layered_decoder::syndrome(size_t row)
{
    d_terms.resize(d_rows[row].size());
    std::transform(d_rows[row].begin(), d_rows[row].end(), d_terms.begin(),
                   [this](circulant block) {
                       return d_columns[block.column].seen_by(block.shift, d_size, nullptr);
                   });
    add_rotated(d_terms, d_size, d_width, d_scratch.data());
    return d_scratch.data();
}

void layered_decoder::decide(size_t column, int8_t* bits) const
{
    const auto [ring, rotation] = d_columns[column];
    const size_t size = d_size;
    const auto bit = [](int8_t belief) -> int8_t {
        return belief < 0;
    };
    std::transform(ring, ring + size - rotation, bits + rotation, bit);
    std::transform(ring + size - rotation, ring + size, bits, bit);
}

} // namespace gr::uep::ldpc
