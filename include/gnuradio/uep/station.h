// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <string>

namespace gr::uep
{

/// What a transmitter announces about itself between its frames. docs/announcements.md has the
/// format. A string that is longer than its limit is refused with std::invalid_argument when the
/// station is announced.
struct station {
    static constexpr size_t max_callsign = 20;      ///< bytes of UTF-8
    static constexpr size_t max_text = 64;          ///< bytes of UTF-8
    static constexpr size_t max_description = 2048; ///< bytes, compressed

    std::string callsign;
    std::string text;
    /// The scheme file, compressed as docs/announcements.md says, so that a receiver can decode a
    /// scheme that it does not know. It is empty if the scheme is not announced.
    std::string description;

    /// The number of frames from one announcement to the next, or 0 to send none.
    unsigned frames_apart = 0;

    /// If not 0, the call sign is also sent in Morse code, and a dot lasts this many symbol
    /// periods. For 20 words a minute, that is 0.06 s times the symbol rate.
    double symbols_per_dot = 0;
};

} // namespace gr::uep
