// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/nr_block.h"

#include <cstring>

namespace gr::uep
{
namespace
{

/// In the sum of the core rows all parity cancels but the first column, in one rotation.
circulant_row first_parity_sum(const nr_block& block)
{
    circulant_row sum;
    uint32_t rotation = 0;
    for (size_t row = 0; row < nr_block::core_rows; row++)
        for (const circulant& edge : block.rows[row]) {
            if (edge.column < block.message_columns)
                sum.push_back(edge);
            else if (edge.column == block.message_columns)
                rotation ^= edge.shift; // two of the three are equal
        }
    for (circulant& edge : sum)
        edge.shift = static_cast<uint32_t>((edge.shift + block.lifting - rotation) % block.lifting);
    return sum;
}

/// The rows without the bit that each later one adds, which the decoder takes as a leaf.
std::vector<circulant_row> without_leaves(std::vector<circulant_row> rows)
{
    for (size_t row = nr_block::core_rows; row < rows.size(); row++)
        rows[row].pop_back();
    return rows;
}

} // namespace

nr_block::nr_block(size_t n, size_t k, unsigned graph, unsigned interleave)
    : n(n), k(k), interleave(interleave)
{
    const lifted_graph lifted = lift_nr_graph(graph, k);
    lifting = lifted.lifting;
    message_columns = (k + lifting - 1) / lifting;
    const size_t parity_bits = n - (k - unsent());
    rows.resize(std::clamp((parity_bits + lifting - 1) / lifting, core_rows, lifted.rows.size()));
    const auto dropped = static_cast<uint32_t>(lifted.message_columns - message_columns);
    for (size_t row = 0; row < rows.size(); row++)
        for (const circulant& edge : lifted.rows[row]) {
            if (edge.column < message_columns)
                rows[row].push_back(edge);
            else if (edge.column >= lifted.message_columns)
                rows[row].push_back({edge.column - dropped, edge.shift});
        }

    // Every row but the last of the core ends in a new parity column, unshifted.
    parity_sums.push_back(first_parity_sum(*this));
    for (size_t row = 0; row < rows.size(); row++)
        if (row != core_rows - 1)
            parity_sums.emplace_back(rows[row].begin(), rows[row].end() - 1);
}

nr_block_encoder::nr_block_encoder(const nr_block& block)
    : d_block(block), d_rings(block.columns() * ldpc::ring_stride(block.lifting)),
      d_selected(block.interleave > 1 ? block.n : 0)
{
}

void nr_block_encoder::encode(const uint8_t* info, uint8_t* word)
{
    const size_t n = d_block.n, k = d_block.k, size = d_block.lifting;
    const ldpc::rings columns{d_rings.data(), size, size};
    for (size_t column = 0; column < d_block.message_columns; column++) {
        int8_t* ring = columns[column];
        std::memcpy(ring, info + column * size, std::min(size, k - column * size));
        std::memcpy(ring + size, ring, std::min(size, ldpc::max_lanes));
    }

    uint8_t* const selected = d_selected.empty() ? word : d_selected.data();
    size_t done = k - d_block.unsent();
    std::memcpy(selected, info + d_block.unsent(), done);
    size_t column = d_block.message_columns;
    for (const circulant_row& sum : d_block.parity_sums) {
        ldpc::add_rotated(columns, sum, columns[column]);
        const size_t count = std::min(size, n - done);
        std::memcpy(selected + done, columns[column++], count);
        done += count;
    }
    for (const size_t distinct = done; done < n; done += distinct)
        std::memcpy(selected + done, selected, std::min(distinct, n - done));

    if (const size_t ways = d_block.interleave; ways > 1)
        for (size_t way = 0, symbols = n / ways; way < ways; way++)
            for (size_t symbol = 0; symbol < symbols; symbol++)
                word[symbol * ways + way] = selected[way * symbols + symbol];
}

nr_block_decoder::nr_block_decoder(const nr_block& block, unsigned iterations)
    : d_block(block), d_iterations(iterations),
      d_decoder(without_leaves(block.rows), block.core_columns(), block.lifting),
      d_received(block.distinct()), d_channel(block.columns() * block.lifting),
      d_decided(block.message_columns * block.lifting),
      d_combined(block.interleave > 1 || block.distinct() < block.n ? block.n : 0)
{
    // Filler bits are known zeros, and bits never sent keep a belief of 0.
    std::fill(d_channel.data() + block.k, d_channel.data() + block.message_columns * block.lifting,
              INT8_MAX);
}

void nr_block_decoder::decode(const float* soft, uint8_t* info)
{
    load(soft);
    iterate();
    for (size_t column = 0; column < d_block.message_columns; column++)
        d_decoder.decide(column, d_decided.data() + column * d_block.lifting);
    std::memcpy(info, d_decided.data(), d_block.k);
}

void nr_block_decoder::load(const float* soft)
{
    const size_t n = d_block.n, k = d_block.k, distinct = d_block.distinct();
    if (!d_combined.empty()) {
        float* const combined = d_combined.data();
        const size_t ways = d_block.interleave, symbols = n / ways;
        for (size_t way = 0; way < ways; way++)
            for (size_t symbol = 0; symbol < symbols; symbol++)
                combined[way * symbols + symbol] = soft[symbol * ways + way];
        for (size_t first = distinct; first < n; first += distinct)
            for (size_t i = 0, count = std::min(distinct, n - first); i < count; i++)
                combined[i] += combined[first + i];
        soft = combined;
    }
    ldpc::quantise_word(soft, distinct, static_cast<double>(k) / distinct, d_received.data());
    const size_t systematic = k - d_block.unsent();
    std::memcpy(d_channel.data() + d_block.unsent(), d_received.data(), systematic);
    std::memcpy(d_channel.data() + d_block.message_columns * d_block.lifting,
                d_received.data() + systematic, distinct - systematic);
    d_decoder.start(d_channel.data(), nr_block::core_rows, d_block.lifting);
}

ldpc::belief_statistics nr_block_decoder::measure_beliefs(size_t columns) const
{
    ldpc::belief_statistics total;
    for (size_t column = 0; column < columns; column++)
        ldpc::measure_beliefs(d_decoder.beliefs(column), d_block.lifting, total);
    return total;
}

void nr_block_decoder::iterate()
{
    // A word is hopeless once many checks fail and the beliefs have stopped growing. The longer
    // they grew, the nearer it came and the longer it gets. Short words move by fits and starts.
    const size_t size = d_block.lifting, many_failures = nr_block::core_rows * size / 8;
    const size_t patience = 3 + 256 / size;
    const size_t nearly_saturated = d_block.core_columns() * size * 115;
    size_t record = 0, deadline = patience;
    size_t failed_before = SIZE_MAX;
    for (unsigned iteration = 0; iteration < d_iterations; iteration++) {
        d_decoder.iterate();
        ldpc::belief_statistics checks;
        for (size_t row = 0; row < nr_block::core_rows; row++)
            ldpc::measure_beliefs(d_decoder.syndrome(row), size, checks);

        // The core alone is a weak code, so it must hold firmly, or twice.
        const size_t failed = checks.negative;
        if (failed == 0 &&
            (failed_before == 0 || measure_beliefs(d_block.core_columns()).unreliable == 0))
            return;

        // All that is known of the unsent columns comes from the checks.
        const size_t learnt = measure_beliefs(2).magnitude;
        if (learnt > record + record / 512) {
            record = learnt;
            deadline = iteration + iteration / 2 + patience;
        } else if (iteration >= deadline && failed > many_failures) {
            return;
        }

        // A few wrong bits can hold each other up for good once the right ones have saturated.
        if (failed > 0 && failed >= failed_before && failed <= many_failures &&
            measure_beliefs(d_block.core_columns()).magnitude > nearly_saturated)
            d_decoder.halve();
        failed_before = failed;
    }
}

} // namespace gr::uep
