// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/code.h>

#include <string_view>

namespace gr::uep
{

constexpr size_t max_ldpc_length = size_t{1} << 18;
constexpr unsigned max_ldpc_iterations = 1000;

/// The 5G NR code (3GPP TS 38.212) on base graph `graph`, rate-matched to `n` bits from
/// redundancy version 0. If `k` is too much for one code block, a word is several, with no CRC.
///
/// `interleave` is the modulation order of the standard's bit interleaver; 1 leaves it out.
///
/// \throws std::invalid_argument naming what is out of range.
UEP_API code::sptr make_nr_ldpc_code(size_t n, size_t k, unsigned graph, unsigned interleave = 1,
                                     unsigned iterations = 50);

/// The code whose parity-check matrix is `text`, in MacKay's alist format. With `transposed`, the
/// text lists the checks before the code bits. Dependent checks are allowed.
///
/// \throws std::invalid_argument naming the line at fault or the limit that is passed.
UEP_API code::sptr make_alist_code(std::string_view text, bool transposed = false,
                                   unsigned iterations = 50);

} // namespace gr::uep
