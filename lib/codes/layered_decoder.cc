// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/layered_decoder.h"

#include <algorithm>
#include <cstring>
#include <new>
#include <tuple>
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

bool is_shifted(const std::vector<circulant_row>& rows)
{
    return std::any_of(rows.begin(), rows.end(), [](const circulant_row& row) {
        return std::any_of(row.begin(), row.end(), [](circulant block) { return block.shift; });
    });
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

float quantise_word(const float* llrs, size_t count, double rate, int8_t* beliefs)
{
    // A true LLR of magnitude L carries at most L / 4 bits of information. So a decodable word
    // needs a mean magnitude of at least 4 times the code rate.
    const double needed = 4 * rate * units_per_nat * static_cast<double>(count);
    constexpr double largest_gain = 64;
    quantise(llrs, 1, beliefs, count);
    belief_statistics found;
    measure_beliefs(beliefs, count, found);
    const auto magnitude = static_cast<double>(found.magnitude);
    if (magnitude >= needed)
        return 1;
    const auto gain = static_cast<float>(needed / std::max(magnitude, needed / largest_gain));
    quantise(llrs, gain, beliefs, count);
    return gain;
}

layered_decoder::layered_decoder(std::vector<circulant_row> rows, size_t columns, size_t size)
    : d_rows(std::move(rows)), d_size(size), d_message_starts(message_starts(d_rows, size)),
      d_rotations(columns), d_rings((is_shifted(d_rows) ? 3 : 1) * columns * ring_stride(size)),
      d_messages(d_message_starts.back()),
      d_scratch(largest_degree(d_rows) * max_lanes + ring_stride(size)),
      d_no_leaves(whole_vectors(size))
{
    std::fill_n(d_no_leaves.data(), whole_vectors(size), strongest_message);
    for (size_t row = d_rows.size(); row-- > 0;)
        for (const circulant block : d_rows[row])
            d_rotations[block.column] = block.shift;
    for (const circulant_row& row : d_rows) {
        auto& terms = d_syndromes.emplace_back();
        for (const auto [column, shift] : row)
            terms.emplace_back(ring(column), (shift + size - d_rotations[column]) % size, size);
    }
}

int8_t* layered_decoder::ring(size_t column, size_t copy) const
{
    return d_rings.data() + (copy * d_rotations.size() + column) * ring_stride(d_size);
}

void layered_decoder::start(const int8_t* channel, size_t first_leaf_row, size_t width)
{
    for (size_t column = 0; column < d_rotations.size(); column++, channel += d_size) {
        int8_t* const home = ring(column);
        std::rotate_copy(channel, channel + d_rotations[column], channel + d_size, home);
        std::memcpy(home + d_size, home, std::min(d_size, max_lanes));
    }
    std::fill_n(d_messages.data(), d_message_starts.back(), 0);
    if (std::tie(channel, first_leaf_row, width) != std::tie(d_leaves, d_first_leaf_row, d_width))
        d_passes.clear();
    d_leaves = channel;
    d_first_leaf_row = first_leaf_row;
    d_width = width;
}

// Plans the memory accesses of one iteration. A block row writes each of its columns back rotated
// to the order of its own checks. Where that changes the rotation it cannot be done in place, so
// the column moves to another copy. The moves are arranged so that the last one is to copy 0.
layered_decoder::pass layered_decoder::plan(size_t rows) const
{
    std::vector<uint32_t> rotations = d_rotations, moves_left(rotations.size());
    size_t edges = 0;
    for (size_t row = rows; row-- > 0; edges += d_rows[row].size())
        for (const auto [column, shift] : d_rows[row])
            moves_left[column] += std::exchange(rotations[column], shift) != shift;

    pass made;
    made.edges.reserve(edges);
    std::vector<size_t> copies(rotations.size());
    for (size_t row = rows; row-- > 0;) {
        const int8_t* leaves = row < d_first_leaf_row
                                   ? d_no_leaves.data()
                                   : d_leaves + (row - d_first_leaf_row) * d_size;
        made.rows.push_back({made.edges.data() + made.edges.size(), d_rows[row].size(), d_size,
                             d_width, leaves, d_messages.data() + d_message_starts[row]});
        for (const auto [column, shift] : d_rows[row]) {
            const size_t from = copies[column];
            const size_t step = (shift + d_size - std::exchange(rotations[column], shift)) % d_size;
            if (step != 0)
                copies[column] = --moves_left[column] % 2 ? 1 : from == 0 ? 2 : 0;
            made.edges.emplace_back(ring(column, from), step, d_size, ring(column, copies[column]));
        }
    }
    return made;
}

void layered_decoder::iterate(size_t rows)
{
    const auto [entry, is_new] = d_passes.try_emplace(rows);
    if (is_new)
        entry->second = plan(rows);
    update_checks(entry->second.rows, d_scratch.data());
}

const int8_t* layered_decoder::syndrome(size_t row)
{
    add_rotated(d_syndromes[row], d_size, d_width, d_scratch.data());
    return d_scratch.data();
}

void layered_decoder::decide(size_t column, int8_t* bits) const
{
    const int8_t* const ring = beliefs(column);
    const size_t size = d_size, rotation = d_rotations[column];
    const auto bit = [](int8_t belief) -> int8_t {
        return belief < 0;
    };
    std::transform(ring, ring + size - rotation, bits + rotation, bit);
    std::transform(ring + size - rotation, ring + size, bits, bit);
}

} // namespace gr::uep::ldpc
