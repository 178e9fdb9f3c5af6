// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/packet_layout.h"
#include "transport/stream_repair.h"

namespace gr::uep
{

/// How a layer carries a stream or PDUs under given settings.
struct UEP_API stream_plan {
    static constexpr double assumed_symbol_rate = 500e3;

    /// \throws std::invalid_argument if the settings cannot be met.
    stream_plan(const packet_layout& layout, const stream_settings& settings);

    std::optional<repair_block> repair;
    size_t body_size;     ///< the packet body left for data, inside any erasure code
    double symbol_rate;   ///< as given or assumed
    double frame_seconds; ///< from one frame of data to the next, on average

    /// The bit rate that a source may sustain, whether of plain bytes, MPEG-TS, or datagrams of at
    /// least 188 bytes.
    double bit_rate;
};

} // namespace gr::uep
