// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/code.h>

#include <vector>

namespace gr::uep
{

/// A linear block code decoded by maximum likelihood on its minimal trellis.
/// \throws std::invalid_argument if the rows are unusable or the trellis is too large.
UEP_API code::sptr make_trellis_decoded_code(const std::vector<std::vector<uint8_t>>& generator);

/// A code of two message parts with the two-stage decoder of "QPSK Block-Modulation Codes for
/// Unequal Error Protection" (Morelos-Zaragoza and Lin, 1995).
///
/// The first `first_part` rows of `generator` encode the part that is decided first, on the
/// trellis of the code with `extra_rows` added. The second stage decodes the coset that is left.
UEP_API code::sptr make_two_stage_code(const std::vector<std::vector<uint8_t>>& generator,
                                       size_t first_part,
                                       const std::vector<std::vector<uint8_t>>& extra_rows);

} // namespace gr::uep
