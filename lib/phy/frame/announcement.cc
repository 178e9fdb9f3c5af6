// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/announcement.h"

#include "util/byte_order.h"
#include "util/crc32.h"
#include "util/require.h"

#include <algorithm>

namespace gr::uep::phy
{
namespace
{

constexpr uint8_t version = 1;
constexpr size_t fixed_size = 11; // the fields before the call sign
constexpr size_t checked_size = std::tuple_size_v<announcement_bytes> - 4;

uint32_t checksum_of(const std::string& text)
{
    return crc32(reinterpret_cast<const uint8_t*>(text.data()), text.size());
}

} // namespace

std::vector<announcement_bytes> pack_announcements(const station& sender)
{
    require(sender.callsign.size() <= station::max_callsign, "the call sign is too long");
    require(sender.text.size() <= station::max_text, "the text is too long");
    require(sender.description.size() <= station::max_description,
            "the scheme's description is too long");
    const std::string names = sender.callsign + sender.text;
    const size_t room = checked_size - fixed_size - names.size();

    std::vector<announcement_bytes> all;
    for (size_t offset = 0; all.empty() || offset < sender.description.size(); offset += room) {
        announcement_bytes& bytes = all.emplace_back();
        bytes[0] = version;
        bytes[1] = static_cast<uint8_t>(sender.callsign.size());
        bytes[2] = static_cast<uint8_t>(sender.text.size());
        write_big_endian(sender.description.size(), &bytes[3], 2);
        write_big_endian(offset, &bytes[5], 2);
        write_big_endian(checksum_of(sender.description), &bytes[7], 4);
        const std::string rest = names + sender.description.substr(offset, room);
        std::copy(rest.begin(), rest.end(), &bytes[fixed_size]);
        write_big_endian(crc32(bytes.data(), checked_size), &bytes[checked_size], 4);
    }
    return all;
}

std::optional<announcement> parse_announcement(const announcement_bytes& bytes)
{
    if (crc32(bytes.data(), checked_size) != read_big_endian(&bytes[checked_size], 4))
        return std::nullopt;
    announcement heard;
    heard.size = read_big_endian(&bytes[3], 2);
    heard.offset = read_big_endian(&bytes[5], 2);
    heard.checksum = static_cast<uint32_t>(read_big_endian(&bytes[7], 4));
    if (bytes[0] != version || bytes[1] > station::max_callsign || bytes[2] > station::max_text ||
        heard.size > station::max_description || heard.offset > heard.size)
        return std::nullopt;
    const std::string rest(&bytes[fixed_size], &bytes[checked_size]);
    heard.callsign = rest.substr(0, bytes[1]);
    heard.text = rest.substr(bytes[1], bytes[2]);
    heard.piece = rest.substr(size_t{bytes[1]} + bytes[2], heard.size - heard.offset);
    return heard;
}

void description_assembler::add(const announcement& heard)
{
    if (heard.checksum != d_checksum || heard.size != d_bytes.size())
        *this = {};
    if (d_whole || heard.size == 0)
        return;
    d_checksum = heard.checksum;
    d_bytes.resize(heard.size);
    d_present.resize(heard.size);
    d_bytes.replace(heard.offset, heard.piece.size(), heard.piece);
    std::fill_n(d_present.begin() + long(heard.offset), heard.piece.size(), true);
    if (std::count(d_present.begin(), d_present.end(), false) == 0 &&
        checksum_of(d_bytes) == d_checksum)
        d_whole = std::make_shared<std::string>(d_bytes);
}

} // namespace gr::uep::phy
