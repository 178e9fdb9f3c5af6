// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/block_trellis.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace gr::uep
{
namespace
{

struct span {
    size_t first, last;
};

/// Brings the matrix to minimal-span form, in which no two rows begin or end in the same column.
/// That gives the minimal trellis (Kschischang and Sorokine, "On the Trellis Structure of Block
/// Codes", 1995). Returns each row's span.
std::vector<span> shorten_rows(binary_matrix& rows)
{
    const size_t n = rows[0].size();
    const auto starts = row_reduce(rows, n);
    std::vector<span> spans(rows.size());
    std::vector<const std::vector<uint8_t>*> ending_at(n);
    // Go from the last row up: adding a later row to an earlier one does not move its start.
    for (size_t row = rows.size(); row-- > 0;) {
        size_t last = n - 1;
        for (; !rows[row][last] || ending_at[last]; last--)
            if (rows[row][last])
                add_row(rows[row], *ending_at[last]);
        ending_at[last] = &rows[row];
        spans[row] = {starts[row], last};
    }
    return spans;
}

std::vector<size_t> active_rows(const std::vector<span>& spans, size_t place)
{
    std::vector<size_t> active;
    for (size_t row = 0; row < spans.size(); row++)
        if (spans[row].first <= place && place <= spans[row].last)
            active.push_back(row);
    return active;
}

} // namespace

double trellis_branches(binary_matrix generator)
{
    const auto spans = shorten_rows(generator);
    double branches = 0;
    for (size_t place = 0; place < generator[0].size(); place++)
        branches += std::exp2(active_rows(spans, place).size());
    return branches;
}

block_trellis::block_trellis(binary_matrix generator) : d_states(1)
{
    if (trellis_branches(generator) > max_branches)
        throw std::invalid_argument("the code's trellis is too large");
    const auto spans = shorten_rows(generator);
    // A state consists of the message bits of the rows whose span has begun and not yet ended.
    for (size_t place = 0, previous = 0; place < generator[0].size(); place++) {
        const auto active = active_rows(spans, place);
        const size_t base = d_states.size();
        for (size_t message = 0; message < size_t{1} << active.size(); message++) {
            size_t from = 0, to = 0;
            uint32_t bit = 0, ended = 0;
            for (size_t i = active.size(); i-- > 0;) {
                const uint32_t value = message >> i & 1;
                bit ^= value & generator[active[i]][place];
                if (spans[active[i]].first < place)
                    from = from << 1 | value;
                if (spans[active[i]].last > place)
                    to = to << 1 | value;
                else
                    ended = value;
            }
            d_states.resize(std::max(d_states.size(), base + to + 1));
            auto& in = d_states[base + to].in;
            in[1] = in[ended] = {static_cast<uint32_t>(previous + from), bit};
        }
        d_depth_ends.push_back(d_states.size());
        previous = base;
    }
    d_scores.resize(d_states.size());
    d_choices.resize(d_states.size());
}

void block_trellis::decode(const float* llrs, uint8_t* word)
{
    const size_t n = d_depth_ends.size();
    const state* states = d_states.data();
    double* scores = d_scores.data();
    uint8_t* choices = d_choices.data();
    for (size_t place = 0, index = 1; place < n; place++) {
        const double gains[2] = {0, llrs[place]};
        for (const size_t end = d_depth_ends[place]; index < end; index++) {
            const auto& in = states[index].in;
            const double first = scores[in[0].from] + gains[in[0].bit];
            const double second = scores[in[1].from] + gains[in[1].bit];
            choices[index] = second > first;
            scores[index] = std::max(first, second);
        }
    }
    for (size_t place = n, index = d_states.size() - 1; place-- > 0;) {
        const branch& taken = states[index].in[choices[index]];
        word[place] = static_cast<uint8_t>(taken.bit);
        index = taken.from;
    }
}

} // namespace gr::uep
