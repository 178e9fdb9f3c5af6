// SPDX-License-Identifier: GPL-3.0-or-later
#include "options.h"

#include <algorithm>
#include <charconv>
#include <stdexcept>

namespace gr::uep::virtual_radio
{
namespace
{

profile hackrf()
{
    profile p;
    p.name = "hackrf";
    p.has_dsp = p.full_duplex = false;
    p.wraps_beyond_full_scale = true;
    p.full_scale = 127;
    p.buffer_samples = 131072;
    p.buffers = 15;
    p.lowest_frequency = 1e6;
    p.highest_frequency = 6e9;
    p.receive_full_scale_dbm = -30;
    p.dc_spike = 0.04f;
    p.gains[0] = {{"VGA", 47, 1, 0}, {"AMP", 14, 14, 0}};
    p.gains[1] = {{"LNA", 40, 8, 16}, {"AMP", 14, 14, 0}, {"VGA", 62, 2, 16}};
    p.antennas[0] = p.antennas[1] = {"TX/RX"};
    return p;
}

profile b200()
{
    profile p;
    p.name = "b200";
    p.has_dsp = p.full_duplex = true;
    p.wraps_beyond_full_scale = false;
    p.full_scale = 2047;
    p.buffer_samples = 2040;
    p.buffers = 256;
    p.lowest_frequency = 70e6;
    p.highest_frequency = 6e9;
    p.receive_full_scale_dbm = -24;
    p.dc_spike = 0.002f;
    p.gains[0] = {{"PGA", 89.75, 0.25, 0}};
    p.gains[1] = {{"PGA", 76, 1, 0}};
    p.antennas[0] = {"TX/RX"};
    p.antennas[1] = {"TX/RX", "RX2"};
    return p;
}

struct number_option {
    const char* key;
    double options::* value;
    double lowest, highest;
};

constexpr number_option numbers[] = {
    {"loss", &options::loss, 0, 300},
    {"ppm", &options::ppm, -1000, 1000},
    {"seed", &options::seed, 0, 1e15},
    {"master_clock_rate", &options::master_clock_rate, 5e6, 61.44e6},
    {"buffers", &options::buffers, 1, 4096},
    {"invert", &options::invert, 0, 1},
    {"receive_only", &options::receive_only, 0, 1},
    {"refuse_stream", &options::refuse_stream, 0, 1},
    {"swallow", &options::swallow, 0, 1e6},
    {"overflow_at", &options::overflow_at, 0, 1e6},
    {"stall_after", &options::stall_after, 0, 1e6},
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

options::options(const SoapySDR::Kwargs& arguments) : radio(hackrf())
{
    for (const auto& [key, text] : arguments) {
        const auto number = std::find_if(std::begin(numbers), std::end(numbers),
                                         [&key = key](auto& known) { return key == known.key; });
        if (number != std::end(numbers)) {
            this->*number->value = parse_number(key, text, number->lowest, number->highest);
        } else if (key == "air") {
            air = text;
        } else if (key == "profile") {
            if (text != "hackrf" && text != "b200")
                throw std::invalid_argument("profile must be hackrf or b200, not '" + text + "'");
            radio = text == "b200" ? b200() : hackrf();
        } else if (key != "driver" && key != "label" && key != "serial") {
            std::string known = "profile, air";
            for (const auto& option : numbers)
                known += std::string(", ") + option.key;
            throw std::invalid_argument("unknown argument '" + key + "'; there are " + known);
        }
    }
    if (buffers > 0)
        radio.buffers = static_cast<size_t>(buffers);
}

} // namespace gr::uep::virtual_radio
