// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/code.h>

#include <vector>

namespace gr::uep
{

/// The greatest code length n that make_block_code() accepts.
constexpr size_t max_block_length = 1024;

/// Makes a binary linear (n, k) block code with a soft-decision decoder.
///
/// `generator` is the generator matrix G: k rows of n bits, one bit per byte. The message m is
/// encoded as m G over GF(2). For example, this is the (3, 2) single parity-check code:
///
///     make_block_code({{1, 0, 1}, {0, 1, 1}}, 1)
///
/// Uncoded, repetition, single parity-check and first-order Reed-Muller codes are recognised, and
/// get a maximum-likelihood decoder. Any other code gets ordered statistics decoding (OSD;
/// Fossorier and Lin, 1995).
///
/// \param order the OSD order: the decoder tries flipping up to this many of the k most reliable
///     independent bits. An order of k or more is maximum likelihood.
/// \param distance the code's minimum distance, or any lower bound on it. It only lets the search
///     end sooner, but a value that is too high can end it before the best word is found.
/// \throws std::invalid_argument if the matrix is empty or holds values other than 0 and 1, or if
///     its rows differ in length, are linearly dependent or are longer than max_block_length.
UEP_API code::sptr make_block_code(const std::vector<std::vector<uint8_t>>& generator,
                                   unsigned order, unsigned distance = 1);

} // namespace gr::uep
