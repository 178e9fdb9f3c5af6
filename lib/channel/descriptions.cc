// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/descriptions.h"

#include "util/require.h"

#include <charconv>
#include <initializer_list>
#include <optional>
#include <string_view>

namespace gr::uep
{
namespace
{

constexpr size_t most_items = 64;

struct profile {
    const char* name;
    const char* paths; // each of them is a Rayleigh path
};

constexpr profile profiles[] = {
    {"rayleigh", "0/0"},
    // COST 207's alternative six-path tables: typical urban, bad urban and hilly terrain.
    {"tu6", "0/-3 0.2/0 0.5/-2 1.6/-6 2.3/-8 5/-10"},
    {"bu6", "0/-2.5 0.3/0 1/-3 1.6/-5 5/-2 6.6/-4"},
    {"ht6", "0/0 0.1/-1.5 0.3/-4.5 0.5/-7.5 15/-8 17.2/-17.7"},
    // 3GPP TS 36.104, annex B: extended pedestrian A, vehicular A and typical urban.
    {"epa", "0/0 0.03/-1 0.07/-2 0.09/-3 0.11/-8 0.19/-17.2 0.41/-20.8"},
    {"eva", "0/0 0.03/-1.5 0.15/-1.4 0.31/-3.6 0.37/-0.6 0.71/-9.1 1.09/-7 1.73/-12 2.51/-16.9"},
    {"etu", "0/-1 0.05/-1 0.12/-1 0.2/0 0.23/0 0.5/0 1.6/-3 2.3/-5 5/-7"},
};

std::vector<std::string> split_at(const std::string& text, std::string_view separators)
{
    std::vector<std::string> parts(1);
    for (const char letter : text) {
        if (separators.find(letter) == separators.npos)
            parts.back() += letter;
        else
            parts.emplace_back();
    }
    return parts;
}

/// Splits a list into lower-case items. A Unicode minus, as pasted from a document, becomes "-".
std::vector<std::string> items_of(std::string text, const std::string& what)
{
    constexpr std::string_view minus = "\xe2\x88\x92";
    for (size_t at = 0; (at = text.find(minus, at)) != text.npos;)
        text.replace(at, minus.size(), "-");
    for (char& letter : text)
        if (letter >= 'A' && letter <= 'Z')
            letter += 'a' - 'A';
    std::vector<std::string> items;
    for (const std::string& item : split_at(text, ",; \t\r\n"))
        if (!item.empty())
            items.push_back(item);
    require(items.size() <= most_items,
            "there may be at most " + std::to_string(most_items) + " " + what);
    return items;
}

struct unit {
    std::string_view name;
    double size;
};

/// Reads a finite number followed by one of `units`, and scales it by that unit's size.
std::optional<double> quantity(std::string_view text, std::initializer_list<unit> units)
{
    if (text.size() > 1 && text[0] == '+' && text[1] != '-')
        text.remove_prefix(1);
    double value = NAN;
    const char* end = std::from_chars(text.data(), text.data() + text.size(), value).ptr;
    for (const unit& each : units)
        if (text.substr(end - text.data()) == each.name && std::isfinite(value * each.size))
            return value * each.size;
    return std::nullopt;
}

std::optional<double> decibels(std::string_view text)
{
    return quantity(text, {{"", 1}, {"db", 1}});
}

bool read_property(const std::string& text, path& into)
{
    if (text == "rayleigh")
        into.rice_factor = 0;
    else if (const auto phase = quantity(text, {{"deg", 1}}))
        into.phase = *phase;
    else if (const auto shift = quantity(text, {{"hz", 1}, {"khz", 1e3}}))
        into.shift = *shift;
    else if (const auto factor = text[0] == 'k' ? quantity(&text[1], {{"", 1}}) : std::nullopt)
        into.rice_factor = *factor;
    else
        return false;
    return true;
}

path parse_path(const std::string& item)
{
    const std::vector<std::string> parts = split_at(item, "/");
    const auto delay =
        quantity(parts[0], {{"", 1}, {"us", 1}, {"\xc2\xb5s", 1}, {"ns", 1e-3}, {"ms", 1e3}});
    const auto power_db = parts.size() > 1 ? decibels(parts[1]) : std::nullopt;
    if (!delay || !power_db) {
        std::string names;
        for (const profile& known : profiles)
            names += std::string(names.empty() ? "" : ", ") + known.name;
        throw std::invalid_argument("multipath: '" + item +
                                    "' is not a path in microseconds/dB, such as 20/-10. A profile "
                                    "stands alone, and is one of " +
                                    names);
    }
    path result{*delay, *power_db};
    for (size_t i = 2; i < parts.size(); i++)
        require(read_property(parts[i], result),
                "multipath: '" + parts[i] + "' in '" + item +
                    "' is not rayleigh, a Rice factor (k10), a phase (90deg) or a shift (5Hz)");
    return result;
}

} // namespace

std::vector<path> parse_paths(const std::string& text)
{
    const std::vector<std::string> items = items_of(text, "paths");
    std::vector<path> paths;
    for (const profile& known : profiles) {
        if (items.size() == 1 && items[0] == known.name) {
            paths = parse_paths(known.paths);
            for (path& each : paths)
                each.rice_factor = 0;
            return paths;
        }
    }
    for (const std::string& item : items)
        paths.push_back(parse_path(item));
    return paths;
}

std::vector<tone> parse_tones(const std::string& text)
{
    std::vector<tone> tones;
    for (const std::string& item : items_of(text, "tones")) {
        const std::vector<std::string> parts = split_at(item, "/");
        const auto frequency = quantity(
            parts[0], {{"", 1}, {"hz", 1}, {"k", 1e3}, {"khz", 1e3}, {"m", 1e6}, {"mhz", 1e6}});
        const auto power_db = parts.size() == 2 ? decibels(parts[1]) : std::nullopt;
        require(frequency && power_db,
                "tones: '" + item + "' is not a tone in hertz/dB, such as 250k/-10");
        tones.push_back({*frequency, *power_db});
    }
    return tones;
}

} // namespace gr::uep
