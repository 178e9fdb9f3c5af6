// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/single_carrier/frame_format.h"

#include <numeric>

namespace gr::uep::phy::single_carrier
{

/// The symbols that the receiver's estimates rest on: the preamble and the decoded header, then the
/// pilots that are scattered through the payload.
struct pilot_symbols {
    std::vector<uint32_t> positions;
    std::vector<sample> values;

    size_t size() const { return positions.size(); }
    size_t scattered() const { return size() - head_symbols; }

    /// Lists those among the first `span` symbols of the frame.
    void assign(const frame_header& header, size_t span)
    {
        const head_values head = head_of(header);
        values.assign(head.begin(), head.end());
        positions.resize(head_symbols);
        std::iota(positions.begin(), positions.end(), 0);
        const planar_in rotations = frame_rotations();
        const auto add = [&](size_t position) {
            positions.push_back(static_cast<uint32_t>(position));
            values.push_back(rotations[position]);
        };
        const size_t last = frame_length(header.payload_symbols) - 1;
        for (size_t i = head_symbols + cell_payload; i < std::min(span, last); i += cell_symbols)
            add(i);
        if (last < span)
            add(last);
    }
};

} // namespace gr::uep::phy::single_carrier
