// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/single_carrier/frame_format.h"

namespace gr::uep::phy
{

/// The symbols of a frame that are known once its header is: all of the head, then the pilots.
struct pilot_symbols {
    std::vector<uint32_t> positions;
    std::vector<sample> values;

    size_t size() const { return positions.size(); }
    size_t scattered() const { return size() - head_symbols; }

    /// Lists those among the first `span` symbols of the frame.
    void assign(const frame_header& header, size_t span)
    {
        positions.clear();
        values.clear();
        const planar_in rotations = frame_rotations();
        const auto add = [&](size_t position, float sign) {
            positions.push_back(static_cast<uint32_t>(position));
            values.push_back(sign * rotations[position]);
        };
        const header_values signs = encode_header(pack_header(header));
        for (size_t i = 0; i < head_symbols; i++)
            add(i, i < preamble_symbols ? 1 : signs[i - preamble_symbols]);
        const size_t last = frame_length(header.payload_symbols) - 1;
        for (size_t i = head_symbols + cell_payload; i < std::min(span, last); i += cell_symbols)
            add(i, 1);
        if (last < span)
            add(last, 1);
    }
};

} // namespace gr::uep::phy
