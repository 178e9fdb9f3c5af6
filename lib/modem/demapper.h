// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/likelihood_table.h"

namespace gr::uep
{

/// Received symbols at unit gain, and what is known about them.
///
/// Symbol i has the noise variance n0 / reliabilities[i]. On a fading channel its reliability is
/// the power gain |h|^2. One that is not positive erases the symbol: its soft values are 0.
struct observation {
    const std::complex<float>* symbols;
    size_t count;
    float n0;
    const uint16_t* labels = nullptr;     ///< the earlier levels' decisions, each at its label bits
    const float* reliabilities = nullptr; ///< null if all are 1
};

/// Soft values for one level of a slot. They are finite whatever the input: a symbol that is not
/// finite says nothing. One for each thread.
class UEP_API demapper
{
public:
    /// The most symbols that it works on at once.
    static constexpr size_t run_symbols = 128;

    /// Bit j of `given` is set if the observations will hold the decisions of level j.
    demapper(const slot& part, size_t level, uint32_t given, metric kind);

    size_t values_per_symbol() const { return d_values_per_symbol; }

    /// Writes values_per_symbol() values a symbol, in the form that the level's decoder takes.
    void demap(const observation& seen, float* llrs);

private:
    struct alignas(64) run_values {
        float each[run_symbols];
    };

    std::vector<likelihood_table> d_tables; // one for each group of bits that is weighed together
    bool d_exact;
    size_t d_values_per_symbol = 0;
    std::vector<run_values> d_scratch;
};

} // namespace gr::uep
