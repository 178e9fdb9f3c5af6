// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/code.h>

#include <vector>

namespace gr::uep
{

/// The code that sends only these places of `mother`'s words. The rest are decoded as erasures.
///
/// \throws std::invalid_argument if a place is beyond the word, or too few are left.
UEP_API code::sptr make_punctured_code(code::sptr mother, std::vector<uint32_t> places_sent);

} // namespace gr::uep
