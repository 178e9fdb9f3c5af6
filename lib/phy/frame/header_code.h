// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/frame_header.h"

#include <vector>

// The (512, 96) polar code that protects the header.
namespace gr::uep::phy
{

constexpr size_t header_symbols = 512;

/// One BPSK value or LLR for each header symbol. Positive means a code bit of 0, as on air, which
/// is the opposite of the payload's LLRs.
using header_values = std::array<float, header_symbols>;

/// +1 or -1 for each symbol.
header_values encode_header(const header_bytes& bytes);

/// A successive cancellation list decoder (Tal and Vardy, "List Decoding of Polar Codes", 2015).
class header_decoder
{
public:
    static constexpr size_t max_list = 8;

    /// The `list_size` likeliest messages, best first. The scale of `received` does not matter.
    std::vector<header_bytes> decode(const header_values& received, size_t list_size);

    /// Decodes and parses: returns the likeliest message that parse_header() accepts.
    parsed_header read(const header_values& received, bool joins_announcements = false);

private:
    using origins = std::array<uint8_t, max_list>;

    /// An array for each list path, which holds one node of each size in the decoding tree. The
    /// node of size n uses entries n to 2n - 1.
    template <typename T>
    using tree = std::array<std::array<T, 2 * header_symbols>, max_list>;

    /// Decides the code bits of the node whose inputs are [first, first + size). Returns, for each
    /// surviving path, the index that its ancestor had before the call.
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
