// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/code.h>

#include <vector>

namespace gr::uep
{

/// Punctures `mother`: the new code sends only the bits at `places_sent` of each word, and its
/// decoder gives the others an LLR of 0.
///
/// \throws std::invalid_argument if an index is beyond the word, or if fewer than k bits are left.
UEP_API code::sptr make_punctured_code(code::sptr mother, std::vector<uint32_t> places_sent);

} // namespace gr::uep
