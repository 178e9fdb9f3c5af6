// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/api.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::uep
{

/// Totals over a set of words, indexed by Hamming weight.
struct weight_totals {
    std::vector<uint64_t> words;
    std::vector<uint64_t> marked_ones;
};

constexpr size_t max_enumerated_rows = 40;

/// Computes the weight distribution of the code that `rows` span (`count` rows of `length` bits,
/// one bit per byte), by visiting every code word.
///
/// For each weight, it also totals the words' ones in the `marked` positions.
/// \throws std::invalid_argument if `count` exceeds max_enumerated_rows.
UEP_API weight_totals enumerate_weights(const uint8_t* rows, size_t count, size_t length,
                                        const uint8_t* marked);

} // namespace gr::uep
