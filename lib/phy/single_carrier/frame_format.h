// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/header_code.h"
#include "signal/planar.h"

// The layout of a frame, as docs/air-format.md specifies it. Positions count symbols from the
// start of the preamble.
namespace gr::uep::phy::single_carrier
{

constexpr size_t chirp_symbols = 128;
constexpr size_t preamble_symbols = 2 * chirp_symbols;
/// The *head* of a frame is its preamble and its header.
constexpr size_t head_symbols = preamble_symbols + header_symbols;

/// A pilot follows every this many payload symbols, and also the frame's last.
constexpr size_t payload_per_pilot = 25;
constexpr size_t pilot_spacing = payload_per_pilot + 1;

constexpr size_t pilot_count(size_t payload)
{
    return (payload + payload_per_pilot - 1) / payload_per_pilot;
}

constexpr size_t frame_length(size_t payload)
{
    return head_symbols + payload + pilot_count(payload);
}

/// The factor for each position of the longest frame: the preamble's chirps, and then the
/// scrambling sequence. Before they are multiplied by it, all preamble symbols and pilots are 1.
planar_in frame_rotations();

using head_values = std::array<sample, head_symbols>;

/// The preamble and the header, as they are sent.
head_values head_of(const frame_header& header);

} // namespace gr::uep::phy::single_carrier
