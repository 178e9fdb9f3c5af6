// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_radio/board/options.h"

#include "channel/settings.h"

#include <algorithm>
#include <charconv>
#include <set>
#include <stdexcept>
#include <variant>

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
    {"ppm", &options::ppm, -1000, 1000},
    {"seed", &options::seed, 0, 1e15},
    {"master_clock_rate", &options::master_clock_rate, 5e6, 200e6},
    {"buffers", &options::buffers, 1, 4096},
    {"num_send_frames", &options::num_send_frames, 1, 1e6},
    {"num_recv_frames", &options::num_recv_frames, 1, 1e6},
    {"reference", &options::reference, 0, 1},
    {"invert", &options::invert, 0, 1},
    {"receive_only", &options::receive_only, 0, 1},
    {"refuse_stream", &options::refuse_stream, 0, 1},
    {"swallow", &options::swallow, 0, 1e6},
    {"overflow_at", &options::overflow_at, 0, 1e6},
    {"lose_packet_at", &options::lose_packet_at, 0, 1e6},
    {"stall_after", &options::stall_after, 0, 1e6},
    {"abort_after", &options::abort_after, 0, 1e6},
    {"unplug_after", &options::unplug_after, 0, 1e6},
};

/// The channel's settings, but for those that a board has of its own, such as its crystal's error.
struct channel_option {
    const char* key;
    std::variant<double impairments::*, std::optional<double> impairments::*,
                 std::string impairments::*>
        value;
};

constexpr channel_option channel_options[] = {
    {"symbol_rate", &impairments::symbol_rate},
    {"multipath", &impairments::multipath},
    {"doppler", &impairments::doppler},
    {"echo_db", &impairments::echo_db},
    {"echo_delay", &impairments::echo_delay},
    {"echo_phase", &impairments::echo_phase},
    {"fading_rate", &impairments::fading_rate},
    {"rician_k", &impairments::rician_k},
    {"phase_noise", &impairments::phase_noise},
    {"impulse_db", &impairments::impulse_db},
    {"impulse_duty", &impairments::impulse_duty},
    {"impulse_length", &impairments::impulse_length},
    {"tones", &impairments::tones},
    {"iq_gain_db", &impairments::iq_gain_db},
    {"iq_phase", &impairments::iq_phase},
    {"amplifier_backoff_db", &impairments::amplifier_backoff_db},
    {"amplifier_smoothness", &impairments::amplifier_smoothness},
};

/// No board samples faster.
constexpr double greatest_rate = 200e6;

template <typename Option, size_t size>
const Option* find_option(const Option (&known)[size], const std::string& key)
{
    const Option* found =
        std::find_if(known, known + size, [&](const Option& each) { return key == each.key; });
    return found == known + size ? nullptr : found;
}

void assign(std::string& setting, const std::string&, const std::string& text) { setting = text; }

/// The channel checks its own ranges.
template <typename Number>
void assign(Number& setting, const std::string& key, const std::string& text)
{
    setting = parse_number(key, text, -1e10, 1e10);
}

std::string shortest(double value)
{
    char text[32];
    return {text, std::to_chars(text, text + sizeof text, value).ptr};
}

} // namespace

bool is_set_after_opening(const std::string& key)
{
    static const std::set<std::string> keys = {"bias_tx",   "channel",     "clock_source", "subdev",
                                               "rx_subdev", "time_source", "tx_subdev"};
    return keys.count(key) > 0;
}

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
        if (const number_option* number = find_option(numbers, key)) {
            this->*number->value = parse_number(key, text, number->lowest, number->highest);
        } else if (const channel_option* effect = find_option(channel_options, key)) {
            const auto set = [&, &key = key, &text = text](auto field) {
                assign(faults.*field, key, text);
            };
            std::visit(set, effect->value);
        } else if (key == "loss") {
            loss = loss_schedule(parse_number(key, text, 0, greatest_loss_db));
        } else if (key == "loss_schedule") {
            if (arguments.count("loss"))
                throw std::invalid_argument("give either loss or loss_schedule, not both");
            loss = loss_schedule(text);
        } else if (key == "air") {
            air = text;
        } else if (key == "profile") {
            profile = text;
        } else if (key == "journal") {
            journal = text;
        } else if (key == "product") {
            product = text;
        } else if (text.empty() && key.find('/') != key.npos) {
            throw std::invalid_argument("a comma ends a device argument, so put a space or a "
                                        "semicolon before '" +
                                        key + "'");
        } else if (key != "driver" && key != "label" && key != "serial" &&
                   !is_set_after_opening(key)) {
            std::string known = "profile, air, journal, loss, loss_schedule";
            for (const auto& option : numbers)
                known += std::string(", ") + option.key;
            for (const auto& option : channel_options)
                known += std::string(", ") + option.key;
            throw std::invalid_argument("unknown argument '" + key + "'; there are " + known);
        }
    }
    check_impairments(faults, greatest_rate);
    require_use_for_doppler(faults);
}

} // namespace gr::uep::virtual_radio
