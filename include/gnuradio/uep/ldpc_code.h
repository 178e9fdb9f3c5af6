// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/code.h>

#include <string_view>

namespace gr::uep
{

/// The limits on `n` and `iterations` below.
constexpr size_t max_ldpc_length = size_t{1} << 18;
constexpr unsigned max_ldpc_iterations = 1000;

/// Makes the LDPC code of 5G NR (3GPP TS 38.212), with a layered belief-propagation decoder.
///
/// If `k` exceeds one code block (8448 bits on base graph 1, 3840 on base graph 2), each word is
/// segmented into several blocks. Unlike in the standard, no CRC is attached.
///
/// \param n the code bits per word after rate matching, with redundancy version 0.
/// \param k the information bits per word, from 12 to 0.95 n.
/// \param graph the base graph, 1 or 2.
/// \param interleave the modulation order Qm (bits per symbol, up to 12) of the standard's bit
///     interleaver. It must divide `n`, and 1 means no interleaving.
/// \param iterations the most decoder iterations for one block.
/// \throws std::invalid_argument naming the argument that is out of range.
UEP_API code::sptr make_nr_ldpc_code(size_t n, size_t k, unsigned graph, unsigned interleave = 1,
                                     unsigned iterations = 50);

/// Makes an LDPC code from its parity-check matrix, with a systematic encoder and a layered
/// belief-propagation decoder. The checks may be linearly dependent: k is n less the matrix's rank.
///
/// \param text the matrix in MacKay's alist format (the contents of the file, not its name).
/// \param transposed true if the text lists the checks before the code bits.
/// \param iterations the most decoder iterations for one word.
/// \throws std::invalid_argument naming the line at fault, or the limit that is exceeded.
UEP_API code::sptr make_alist_code(std::string_view text, bool transposed = false,
                                   unsigned iterations = 50);

} // namespace gr::uep
