// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/layered_decoder.h"
#include "codes/nr_base_graphs.h"

#include <algorithm>

namespace gr::uep
{

/// One code block of 5G NR: its matrix, cut to the rows that `n` sent bits need.
struct nr_block {
    /// The first four block rows, the core, are a high-rate code on their own. Each later row
    /// extends it by one column of parity bits, which are in no other check.
    static constexpr size_t core_rows = 4;

    nr_block(size_t n, size_t k, unsigned graph, unsigned interleave);

    size_t n, k, interleave, lifting;
    size_t message_columns; ///< without those that hold only filler bits
    std::vector<circulant_row> rows;
    std::vector<circulant_row> parity_sums; ///< each parity column as an XOR of earlier ones

    size_t core_columns() const { return message_columns + core_rows; }
    size_t columns() const { return message_columns + rows.size(); }
    /// The number of punctured systematic bits: the first two block columns are never sent.
    size_t punctured() const { return 2 * lifting; }
    /// The number of different bits that are sent. If n is larger, rate matching repeats them.
    size_t distinct() const { return std::min(n, k - punctured() + rows.size() * lifting); }
};

class nr_block_encoder
{
public:
    explicit nr_block_encoder(const nr_block& block);
    void encode(const uint8_t* info, uint8_t* word);

private:
    int8_t* ring(size_t column) const;

    const nr_block& d_block;
    ldpc::aligned_bytes d_rings;
    std::vector<std::vector<ldpc::ring_edge>> d_sums;
    std::vector<uint8_t> d_selected;
};

class nr_block_decoder
{
public:
    nr_block_decoder(const nr_block& block, unsigned iterations);

    /// Returns false if so many checks fail that the message is surely wrong.
    bool decode(const float* llrs, uint8_t* info);

private:
    /// `trapped` means stuck with few errors, which retry_in_16_bits() may correct.
    enum class outcome { decided, trapped, hopeless };

    const float* combine(const float* llrs);
    template <typename T>
    void place(const T* received, T* columns) const;
    outcome iterate();
    size_t failed_checks();
    bool retry_in_16_bits(const float* llrs, float gain, uint8_t* info) const;
    ldpc::belief_statistics measure_beliefs(size_t columns) const;

    const nr_block& d_block;
    unsigned d_iterations;
    ldpc::layered_decoder d_decoder;
    ldpc::aligned_bytes d_received, d_channel, d_decided;
    std::vector<float> d_combined;
};

} // namespace gr::uep
