// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/likelihood_table.h"

namespace gr::uep
{

/// Equalised symbols, with their noise variance and channel state information.
///
/// Symbol i has the complex noise variance n0 / reliabilities[i]. On a fading channel, its
/// reliability is the power gain |h|^2. A reliability that is not positive erases the symbol, which
/// then gives LLRs of 0.
struct observation {
    const std::complex<float>* symbols;
    size_t count;
    float n0;
    /// For each symbol, a label that holds the bits which the earlier levels have decided.
    const uint16_t* labels = nullptr;
    const float* reliabilities = nullptr; ///< null if all are 1
};

/// Computes the log-likelihood ratios (LLRs) of one level of a slot; `metric` gives the equations.
/// They are finite whatever the input: a symbol that is not finite, or is huge, counts as erased.
/// Each thread needs its own demapper.
class UEP_API demapper
{
public:
    /// The number of symbols that it processes at a time. demap() takes any number.
    static constexpr size_t run_symbols = 128;

    /// `level` counts from 0. Bit j of `given` is set if observation::labels will hold the
    /// decisions of level j.
    demapper(const slot& part, size_t level, uint32_t given, metric kind);

    size_t values_per_symbol() const { return d_values_per_symbol; }

    /// Writes values_per_symbol() values per symbol: LLRs, or symbol metrics if the level's code
    /// takes those (see code::metric_bits()).
    void demap(const observation& seen, float* llrs);

private:
    struct alignas(64) run_values {
        float each[run_symbols];
    };

    // One for each label bit, or for each group of bits that shares symbol metrics.
    std::vector<likelihood_table> d_tables;
    bool d_exact;
    size_t d_values_per_symbol = 0;
    std::vector<run_values> d_scratch;
};

} // namespace gr::uep
