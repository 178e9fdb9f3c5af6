// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/packet_layout.h"
#include "transport/packet_source.h"

#include <chrono>

namespace gr::uep
{

/// Fills each layer of a frame from its source, and decides when a frame is due.
class multiplexer
{
public:
    using clock = std::chrono::steady_clock;
    enum class action { send, wait, stop };

    /// Takes one source for each layout, or null for an idle layer. If `live`, a frame is always
    /// due, and idle packets fill any gaps. Otherwise, frames wait for the data of streams and
    /// PDUs.
    multiplexer(std::vector<packet_layout> layouts,
                std::vector<std::shared_ptr<packet_source>> sources, bool live);

    const std::vector<packet_layout>& layouts() const { return d_layouts; }

    action poll(clock::time_point now);

    /// `layers[i]` receives layouts()[i].frame_bits() bits, one per byte.
    void write_frame(uint8_t* const* layers);

    transmit_status status() const;

private:
    std::vector<packet_layout> d_layouts;
    std::vector<std::shared_ptr<packet_source>> d_sources; // null if idle
    bool d_live;
    std::optional<clock::time_point> d_waiting_since; // since there has been data to send
    bool d_lagging = false; // a source has exceeded max_wait, and not caught up since
    uint64_t d_frames = 0;
    uint32_t d_idle_packets = 0;
    std::vector<uint8_t> d_bytes;
};

} // namespace gr::uep
