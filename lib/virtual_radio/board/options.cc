// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_radio/board/options.h"

#include <algorithm>
#include <charconv>
#include <stdexcept>

namespace gr::uep::virtual_radio
{
namespace
{

struct number_option {
    const char* key;
    double options::* value;
    double lowest, highest;
};

constexpr number_option numbers[] = {
    {"loss", &options::loss, 0, 300},
    {"ppm", &options::ppm, -1000, 1000},
    {"seed", &options::seed, 0, 1e15},
    {"master_clock_rate", &options::master_clock_rate, 5e6, 200e6},
    {"buffers", &options::buffers, 1, 4096},
    {"invert", &options::invert, 0, 1},
    {"receive_only", &options::receive_only, 0, 1},
    {"refuse_stream", &options::refuse_stream, 0, 1},
    {"swallow", &options::swallow, 0, 1e6},
    {"overflow_at", &options::overflow_at, 0, 1e6},
    {"stall_after", &options::stall_after, 0, 1e6},
    {"abort_after", &options::abort_after, 0, 1e6},
    {"unplug_after", &options::unplug_after, 0, 1e6},
};

std::string shortest(double value)
{
    char text[32];
    return {text, std::to_chars(text, text + sizeof text, value).ptr};
}

} // namespace

double parse_number(const std::string& key, const std::string& text, double lowest, double highest)
{
    double value = NAN;
    const char* end = text.data() + text.size();
    const char* start = text.data() + (!text.empty() && text[0] == '+');
    if (std::from_chars(start, end, value).ptr != end || !(value >= lowest && value <= highest))
        throw std::invalid_argument(key + " must be a number from " + shortest(lowest) + " to " +
                                    shortest(highest) + ", not '" + text + "'");
    return value;
}

options::options(const SoapySDR::Kwargs& arguments)
{
    for (const auto& [key, text] : arguments) {
        const auto number = std::find_if(std::begin(numbers), std::end(numbers),
                                         [&key = key](auto& known) { return key == known.key; });
        if (number != std::end(numbers)) {
            this->*number->value = parse_number(key, text, number->lowest, number->highest);
        } else if (key == "air") {
            air = text;
        } else if (key == "profile") {
            profile = text;
        } else if (key == "journal") {
            journal = text;
        } else if (key != "driver" && key != "label" && key != "serial") {
            std::string known = "profile, air, journal";
            for (const auto& option : numbers)
                known += std::string(", ") + option.key;
            throw std::invalid_argument("unknown argument '" + key + "'; there are " + known);
        }
    }
}

} // namespace gr::uep::virtual_radio
