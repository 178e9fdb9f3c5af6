// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/code.h>

#include <vector>

namespace gr::uep
{

/// Makes a binary linear block code with a maximum-likelihood decoder: the Viterbi algorithm on the
/// code's minimal trellis. `generator` is the generator matrix, as for make_block_code().
///
/// \throws std::invalid_argument if make_block_code() would refuse the matrix, or if the trellis
///     has more than 2^18 branches.
UEP_API code::sptr make_trellis_decoded_code(const std::vector<std::vector<uint8_t>>& generator);

/// Makes a linear UEP code of two message parts, with the two-stage decoder of "QPSK
/// Block-Modulation Codes for Unequal Error Protection" (Morelos-Zaragoza and Lin, 1995).
///
/// The first `first_part` rows of `generator` encode the part that is decided first. Stage 1 runs
/// the Viterbi algorithm on a supercode, which is spanned by `generator` and `extra_rows` and is
/// chosen to have a simpler trellis. Stage 2 removes the first part's contribution from the LLRs,
/// and decodes the subcode that the other rows of `generator` span.
///
/// \throws std::invalid_argument if either part has no rows, if the rows of both matrices together
///     are not a valid generator matrix, or if a trellis has more than 2^18 branches.
UEP_API code::sptr make_two_stage_code(const std::vector<std::vector<uint8_t>>& generator,
                                       size_t first_part,
                                       const std::vector<std::vector<uint8_t>>& extra_rows);

} // namespace gr::uep
