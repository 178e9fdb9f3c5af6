// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/frame_header.h"

#include <vector>

// The (512, 96) polar code that protects the header.
namespace gr::uep::phy
{

constexpr size_t header_symbols = 512;

/// A value for each header symbol: positive for a code bit of 0, as it is sent.
using header_values = std::array<float, header_symbols>;

/// +1 or -1 for each symbol.
header_values encode_header(const header_bytes& bytes);

/// Successive cancellation with a list (Tal and Vardy, "List Decoding of Polar Codes", 2015).
class header_decoder
{
public:
    static constexpr size_t max_list = 8;

    /// The `list_size` likeliest messages, best first. The scale of `received` does not matter.
    std::vector<header_bytes> decode(const header_values& received, size_t list_size);

    /// The likeliest message that is a header, as parse_header() has it.
    parsed_header read(const header_values& received, bool joins_announcements = false);

private:
    using origins = std::array<uint8_t, max_list>;

    /// Every path's state for nodes of one size: a node of size n uses entries n to 2n - 1.
    template <typename T>
    using tree = std::array<std::array<T, 2 * header_symbols>, max_list>;

    /// Decides a node's code bits. Returns the earlier path that each path now descends from.
    origins decode_node(size_t first, size_t size);
    origins fork();

    size_t d_list_size = 1;
    size_t d_paths = 1;
    std::array<float, max_list> d_costs{};
    tree<float> d_llrs{};
    tree<uint8_t> d_bits{};
    tree<uint8_t> d_left_bits{};
};

} // namespace gr::uep::phy
