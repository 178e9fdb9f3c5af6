// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/ldpc_kernels.h"

namespace gr::uep::ldpc
{

/// Layered belief propagation in 16 bits, with LLRs up to 40 in the messages. It is about ten times
/// slower than the 8-bit decoder, and is for the rare word that is stuck in a trapping set: a few
/// wrong bits support each other, and the right ones cannot outweigh them because they have
/// saturated.
class wide_decoder
{
public:
    static constexpr float units_per_nat = 24;

    /// `rows` must outlive the decoder. `llrs` has one LLR for each column of the expanded matrix.
    wide_decoder(const std::vector<circulant_row>& rows, size_t size,
                 const std::vector<float>& llrs);

    /// Update every row, from the last to the first.
    void iterate();

    /// Whether all checks of the first `rows` hold.
    bool holds(size_t rows) const;

    void decide(uint8_t* bits, size_t count) const;

private:
    using values = std::vector<int16_t>;

    void update(const circulant_row& row, std::vector<values>& messages);

    const std::vector<circulant_row>& d_rows;
    size_t d_size;
    values d_beliefs;
    std::vector<std::vector<values>> d_messages; // by row, then circulant
    std::vector<values> d_own, d_before;         // by circulant
};

} // namespace gr::uep::ldpc
