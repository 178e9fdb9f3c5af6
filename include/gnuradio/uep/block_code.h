// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/code.h>

#include <vector>

namespace gr::uep
{

/// The longest code that make_block_code takes.
constexpr size_t max_block_length = 1024;

/// A binary linear code that encodes with the rows of `generator`, one bit a byte.
///
/// Uncoded, repetition, parity-check and first-order Reed-Muller codes are recognised and decoded
/// exactly. Any other gets ordered statistics decoding, which flips up to `order` of the most
/// reliable bits; with `order` >= k that is maximum likelihood. `distance` is the minimum distance
/// or any lower bound: it only ends the search sooner.
///
/// \throws std::invalid_argument if the rows are ragged, dependent or too long.
UEP_API code::sptr make_block_code(const std::vector<std::vector<uint8_t>>& generator,
                                   unsigned order, unsigned distance = 1);

} // namespace gr::uep
