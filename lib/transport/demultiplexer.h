// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/packet_layout.h"
#include "transport/reassembly.h"

namespace gr::uep
{

/// What one layer of a frame brought.
struct arrivals {
    size_t good_packets = 0;

    std::vector<uint8_t> stream;
    std::vector<std::pair<size_t, uint64_t>> gaps; ///< index in `stream`, bytes lost before it
    bool stream_ends = false;

    std::vector<std::vector<uint8_t>> pdus;

    /// For a file_assembler, whose store may be too slow for the thread that decodes.
    std::vector<packet> file_packets;
    std::shared_ptr<const std::vector<uint8_t>> frame; ///< which `file_packets` point into
};

/// Checks and counts one layer's packets, and sorts them by what they carry.
class demultiplexer
{
public:
    /// Takes the layer's bits of one frame, one a byte.
    arrivals receive(const packet_layout& layout, const uint8_t* bits);

    /// Counts the packets of frames that were missed, or `skipped` as hopeless.
    void count_lost(uint64_t packets, bool skipped) { count(0, packets, skipped); }

    /// Only what happened on air: nothing of files, nor of where a stream went.
    const layer_status& status() const { return d_status; }

private:
    void count(uint64_t good, uint64_t lost, bool skipped);

    stream_assembler d_stream;
    pdu_assembler d_pdus;
    layer_status d_status;
};

} // namespace gr::uep
