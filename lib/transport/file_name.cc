// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/file_name.h"

#include "transport/packet.h"

namespace gr::uep
{

namespace
{

bool is_continuation(char byte) { return (byte & 0xc0) == 0x80; }

/// The code point at `start` and its length in bytes; a length of 0 if it is not valid UTF-8.
std::pair<uint32_t, size_t> decode_utf8(const std::string& text, size_t start)
{
    const auto lead = static_cast<uint8_t>(text[start]);
    if (lead < 0x80)
        return {lead, 1};
    const size_t length = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
    if (lead < 0xc0 || lead > 0xf4 || start + length > text.size())
        return {0, 0};
    uint32_t point = lead & (0x7fu >> length);
    for (size_t i = 1; i < length; i++) {
        if (!is_continuation(text[start + i]))
            return {0, 0};
        point = point << 6 | (text[start + i] & 0x3f);
    }
    constexpr uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    const bool surrogate = point >= 0xd800 && point <= 0xdfff;
    return {point, point < smallest[length] || point > 0x10ffff || surrogate ? 0 : length};
}

bool is_harmless(uint32_t point)
{
    const bool control = point < 0x20 || (point >= 0x7f && point < 0xa0);
    const bool reorders = point == 0x61c || point == 0x200e || point == 0x200f ||
                          (point >= 0x2028 && point <= 0x202e) ||
                          (point >= 0x2066 && point <= 0x2069);
    return !control && !reorders && point != '/' && point != '\\';
}

std::string shortened(const std::string& text, size_t size)
{
    if (text.size() <= size)
        return text;
    while (size > 0 && is_continuation(text[size]))
        size--;
    return text.substr(0, size);
}

} // namespace

std::string safe_file_name(const std::string& name)
{
    std::string safe;
    for (size_t i = 0; i < name.size();) {
        const auto [point, length] = decode_utf8(name, i);
        safe += length > 0 && is_harmless(point) ? name.substr(i, length) : "_";
        i += length > 0 ? length : 1;
    }
    if (safe.empty() || safe == "." || safe == "..")
        return "_" + safe;
    return shortened(safe, max_name_size);
}

std::string marked_file_name(const std::string& name, const std::string& mark)
{
    constexpr size_t max_extension = 16;
    size_t dot = name.rfind('.');
    if (dot == std::string::npos || dot == 0 || name.size() - dot > max_extension)
        dot = name.size();
    const std::string ending = mark + name.substr(dot);
    return shortened(name.substr(0, dot), max_name_size - ending.size()) + ending;
}

} // namespace gr::uep
