// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>

namespace gr::uep
{

/// A histogram of the symbols' Es/N0, with four bins per factor of 2, from -30 to 51 dB.
struct snr_histogram {
    static constexpr size_t bins = 108;

    /// Symbol i has the Es/N0 reliabilities[i] / n0.
    void add(const float* reliabilities, size_t count, float n0);

    /// The Es/N0 in the middle of a bin.
    static double level_db(size_t bin);

    std::array<unsigned, bins> counts{};
    size_t total = 0; ///< includes the symbols that are erased or below the first bin
};

} // namespace gr::uep
