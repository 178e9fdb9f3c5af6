// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/station.h>

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

// The bytes of an announcement frame, as docs/announcements.md has them.
namespace gr::uep::phy
{

using announcement_bytes = std::array<uint8_t, 192>;

/// Each holds the call sign, the text, and a piece of the scheme's description.
struct announcement {
    std::string callsign;
    std::string text;
    uint32_t checksum = 0; ///< of the whole description
    size_t size = 0;       ///< likewise
    size_t offset = 0;
    std::string piece;
};

/// Packs as many announcements as the description needs, and at least one.
/// \throws std::invalid_argument if the call sign, the text or the description is too long.
std::vector<announcement_bytes> pack_announcements(const station& sender);

/// Parses untrusted bytes, and returns nothing if they are invalid. In a result, the piece lies
/// within the description's size, and that size within station::max_description.
std::optional<announcement> parse_announcement(const announcement_bytes& bytes);

/// Reassembles a scheme's description from its pieces. A piece of a different description makes it
/// start again.
class description_assembler
{
public:
    void add(const announcement& heard);

    /// Null until all pieces have come and the checksum is right.
    const std::shared_ptr<const std::string>& whole() const { return d_whole; }

private:
    uint32_t d_checksum = 0;
    std::string d_bytes;
    std::vector<bool> d_present;
    std::shared_ptr<const std::string> d_whole;
};

} // namespace gr::uep::phy
