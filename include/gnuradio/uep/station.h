// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <string>

namespace gr::uep
{

/// What a transmitter says about itself. docs/announcements.md has the format.
struct station {
    static constexpr size_t max_callsign = 20; ///< bytes of UTF-8
    static constexpr size_t max_text = 64;
    static constexpr size_t max_description = 2048;

    std::string callsign;
    std::string text;
    std::string description; ///< of the scheme, compressed; empty if it is not announced

    /// Frames from one announcement to the next; 0 for none.
    unsigned frames_apart = 0;

    /// If not 0, the call sign is also sent in Morse code, with dots of this many symbols.
    double symbols_per_dot = 0;
};

} // namespace gr::uep
