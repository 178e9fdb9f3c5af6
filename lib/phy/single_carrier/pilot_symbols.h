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
    std::vector<sample> values; ///< 0 marks one that was blanked, and must be ignored

    size_t size() const { return positions.size(); }
    size_t scattered() const { return size() - head_symbols; }

    /// Lists the known symbols among the first `span` of the frame.
    void assign(const frame_header& header, size_t span)
    {
        const size_t last = frame_length(header.payload_symbols) - 1;
        const size_t whole_blocks = (std::min(span, last) - head_symbols) / pilot_spacing;
        positions.resize(head_symbols + whole_blocks + (last < span));
        values.resize(size());
        const head_values head = head_of(header);
        std::copy(head.begin(), head.end(), values.begin());
        std::iota(positions.begin(), positions.begin() + head_symbols, 0);
        const planar_in rotations = frame_rotations();
        for (size_t i = head_symbols; i < size(); i++) {
            const size_t position = std::min(
                head_symbols + (i - head_symbols) * pilot_spacing + payload_per_pilot, last);
            positions[i] = static_cast<uint32_t>(position);
            values[i] = rotations[position];
        }
    }
};

} // namespace gr::uep::phy::single_carrier
