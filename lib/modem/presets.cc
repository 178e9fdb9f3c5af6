// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/presets.h>

#include <gnuradio/uep/block_code.h>
#include <gnuradio/uep/convolutional_code.h>
#include <gnuradio/uep/ldpc_code.h>
#include <gnuradio/uep/trellis_decoded_code.h>

#include <sstream>
#include <stdexcept>

namespace gr::uep
{

namespace
{

struct preset {
    const char* name;
    std::vector<slot> (*slots)();
};

/// A binary matrix from its rows in hexadecimal, first bit most significant.
std::vector<std::vector<uint8_t>> matrix(size_t columns, const char* text)
{
    std::vector<std::vector<uint8_t>> rows;
    std::istringstream words(text);
    for (std::string digits; words >> digits;) {
        auto& row = rows.emplace_back(columns);
        for (size_t i = 0; i < columns; i++)
            row[i] = std::stoi(digits.substr(i / 4, 1), nullptr, 16) >> (3 - i % 4) & 1;
    }
    return rows;
}

code::sptr make_convolutional_code(const convolutional_parameters& parameters)
{
    return std::make_shared<convolutional_code>(parameters);
}

#include "modem/preset_table.inc"

} // namespace

std::vector<std::string> preset_names()
{
    std::vector<std::string> names;
    for (const preset& each : presets)
        names.push_back(each.name);
    return names;
}

scheme::sptr load_preset(const std::string& name)
{
    std::string valid;
    for (const preset& each : presets) {
        if (name == each.name)
            return std::make_shared<scheme>(each.slots());
        valid += std::string(valid.empty() ? "" : ", ") + each.name;
    }
    throw std::invalid_argument("unknown preset '" + name + "' (valid: " + valid + ")");
}

} // namespace gr::uep
