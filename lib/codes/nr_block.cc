// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/nr_block.h"

#include "codes/wide_decoder.h"

#include <cstring>
#include <utility>

namespace gr::uep
{
namespace
{

/// The equation of the first parity column. In the XOR of the four core rows, all other parity
/// columns cancel, and this one remains with a single cyclic shift.
circulant_row first_parity_sum(const nr_block& block)
{
    circulant_row sum;
    uint32_t rotation = 0;
    for (size_t row = 0; row < nr_block::core_rows; row++)
        for (const circulant& edge : block.rows[row]) {
            if (edge.column < block.message_columns)
                sum.push_back(edge);
            else if (edge.column == block.message_columns)
                rotation ^= edge.shift; // two of the three shifts are equal, and cancel
        }
    for (circulant& edge : sum)
        edge.shift = static_cast<uint32_t>((edge.shift + block.lifting - rotation) % block.lifting);
    return sum;
}

/// Removes from each extension row its own parity column, which the decoder treats as leaves.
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
    const size_t parity_bits = n - (k - punctured());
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
    for (const circulant_row& sum : block.parity_sums) {
        auto& terms = d_sums.emplace_back();
        for (const circulant& edge : sum)
            terms.emplace_back(ring(edge.column), edge.shift, block.lifting);
    }
}

int8_t* nr_block_encoder::ring(size_t column) const
{
    return d_rings.data() + column * ldpc::ring_stride(d_block.lifting);
}

void nr_block_encoder::encode(const uint8_t* info, uint8_t* word)
{
    const size_t n = d_block.n, k = d_block.k, size = d_block.lifting;
    for (size_t column = 0; column < d_block.message_columns; column++) {
        std::memcpy(ring(column), info + column * size, std::min(size, k - column * size));
        std::memcpy(ring(column) + size, ring(column), std::min(size, ldpc::max_lanes));
    }

    uint8_t* const selected = d_selected.empty() ? word : d_selected.data();
    size_t done = k - d_block.punctured();
    std::memcpy(selected, info + d_block.punctured(), done);
    size_t column = d_block.message_columns;
    for (const auto& sum : d_sums) {
        ldpc::add_rotated(sum, size, size, ring(column));
        const size_t count = std::min(size, n - done);
        std::memcpy(selected + done, ring(column++), count);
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

bool nr_block_decoder::decode(const float* llrs, uint8_t* info)
{
    llrs = combine(llrs);
    const size_t distinct = d_block.distinct();
    const float gain = ldpc::quantise_word(
        llrs, distinct, static_cast<double>(d_block.k) / distinct, d_received.data());
    place(d_received.data(), d_channel.data());
    d_decoder.start(d_channel.data(), nr_block::core_rows, d_block.lifting);
    const outcome result = iterate();
    if (result == outcome::trapped && retry_in_16_bits(llrs, gain, info))
        return true;
    for (size_t column = 0; column < d_block.message_columns; column++)
        d_decoder.decide(column, d_decided.data() + column * d_block.lifting);
    std::memcpy(info, d_decided.data(), d_block.k);
    return result != outcome::hopeless;
}

// Undoes the bit interleaver, and adds up the LLRs of repeated bits.
const float* nr_block_decoder::combine(const float* llrs)
{
    if (d_combined.empty())
        return llrs;
    const size_t n = d_block.n, distinct = d_block.distinct();
    float* const combined = d_combined.data();
    const size_t ways = d_block.interleave, symbols = n / ways;
    for (size_t way = 0; way < ways; way++)
        for (size_t symbol = 0; symbol < symbols; symbol++)
            combined[way * symbols + symbol] = llrs[symbol * ways + way];
    for (size_t first = distinct; first < n; first += distinct)
        for (size_t i = 0, count = std::min(distinct, n - first); i < count; i++)
            combined[i] += combined[first + i];
    return combined;
}

// Puts the bits that were sent into their columns of the matrix.
template <typename T>
void nr_block_decoder::place(const T* received, T* columns) const
{
    const size_t systematic = d_block.k - d_block.punctured();
    std::copy_n(received, systematic, columns + d_block.punctured());
    std::copy(received + systematic, received + d_block.distinct(),
              columns + d_block.message_columns * d_block.lifting);
}

ldpc::belief_statistics nr_block_decoder::measure_beliefs(size_t columns) const
{
    ldpc::belief_statistics total;
    for (size_t column = 0; column < columns; column++)
        ldpc::measure_beliefs(d_decoder.beliefs(column), d_block.lifting, total);
    return total;
}

// The number of failed checks in the core rows. Once over a fifth have failed, it extrapolates from
// the rows counted so far.
size_t nr_block_decoder::failed_checks()
{
    ldpc::belief_statistics checks;
    size_t rows = 0;
    while (rows < nr_block::core_rows && checks.negative <= rows * d_block.lifting / 5)
        ldpc::measure_beliefs(d_decoder.syndrome(rows++), d_block.lifting, checks);
    return checks.negative * nr_block::core_rows / rows;
}

nr_block_decoder::outcome nr_block_decoder::iterate()
{
    // Early termination: a word is hopeless once many checks fail and the beliefs have stopped
    // growing. The longer they grew, the more further iterations it is allowed. Short words
    // converge erratically, and so get more patience.
    const size_t size = d_block.lifting, many_failures = nr_block::core_rows * size / 8;
    const size_t patience = 3 + 256 / size;
    const size_t few_failures = size / 5, nearly_saturated = 2 * size * 115;
    size_t record = 0, deadline = patience;
    size_t failed = SIZE_MAX, fewest = SIZE_MAX, stalls = 0;
    bool came_near = false;
    for (unsigned iteration = 0; iteration < d_iterations; iteration++) {
        d_decoder.iterate(d_block.rows.size());
        const size_t failed_before = std::exchange(failed, failed_checks());
        const bool held_twice = failed == 0 && failed_before == 0;
        // The last few errors are mostly in columns that the extension rows hardly touch, so
        // iterate on the core alone.
        for (int pass = 0; pass < 2 && failed > 0 && failed < few_failures; pass++) {
            d_decoder.iterate(nr_block::core_rows);
            failed = failed_checks();
        }

        // The core alone is a weak code, so its checks can hold by chance. Stop only if no belief
        // is weak, or if they held in two iterations running.
        if (held_twice || (failed == 0 && measure_beliefs(d_block.core_columns()).unreliable == 0))
            return outcome::decided;

        // The punctured columns get no channel LLRs, so their beliefs measure the progress.
        const size_t progress = measure_beliefs(2).magnitude;
        // A word that nearly converges and then stops improving is stuck, or diverging, because the
        // 8-bit beliefs have saturated.
        came_near |= failed <= many_failures && progress > nearly_saturated;
        stalls = came_near && failed >= fewest ? stalls + 1 : 0;
        fewest = std::min(fewest, failed);
        if (stalls >= patience)
            return outcome::trapped;

        if (progress > record + record / 512) {
            record = progress;
            deadline = iteration + iteration / 2 + patience;
        } else if (iteration >= deadline && failed > many_failures && !came_near) {
            break;
        }
    }
    return failed > many_failures ? outcome::hopeless : outcome::decided;
}

// Decodes the word again with 16-bit beliefs, which do not saturate. Returns whether that
// succeeded.
bool nr_block_decoder::retry_in_16_bits(const float* llrs, float gain, uint8_t* info) const
{
    std::vector<float> columns(d_block.columns() * d_block.lifting);
    place(llrs, columns.data());
    for (float& value : columns)
        value *= gain;
    std::fill(&columns[d_block.k], &columns[d_block.message_columns * d_block.lifting], -1e3f);
    ldpc::wide_decoder wide(d_block.rows, d_block.lifting, columns);
    for (unsigned iteration = 0, held = 0; iteration < d_iterations; iteration++) {
        wide.iterate();
        held = wide.holds(nr_block::core_rows) ? held + 1 : 0;
        if (held == 2) {
            wide.decide(info, d_block.k);
            return true;
        }
    }
    return false;
}

} // namespace gr::uep
