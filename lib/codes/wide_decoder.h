// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/ldpc_kernels.h"

namespace gr::uep::ldpc
{

/// Layered belief propagation in 16 bits, with messages up to 40 nats. It is about ten times as
/// slow as in bytes, and is for the rare word in which a few wrong bits hold each other up because
/// the right ones have saturated.
class wide_decoder
{
public:
    static constexpr float units_per_nat = 24;

    /// `rows` must outlive it. `llrs` has a soft value for each bit of the matrix.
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
