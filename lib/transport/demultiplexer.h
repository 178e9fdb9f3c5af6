// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/packet_layout.h"
#include "transport/stream_repair.h"
#include "transport/stream_units.h"

namespace gr::uep
{

/// What one layer of one frame delivered.
struct arrivals : stream_output {
    size_t good_packets = 0;

    std::vector<std::vector<uint8_t>> pdus;

    /// These are left for a file_assembler, because its storage may be too slow for the decoding
    /// thread.
    std::vector<packet> file_packets;
    std::shared_ptr<const std::vector<uint8_t>> frame; ///< which `file_packets` point into
};

/// Checks and counts one layer's packets, and sorts them by what they carry.
class demultiplexer
{
public:
    /// Takes the layer's bits of one frame, one per byte.
    arrivals receive(const packet_layout& layout, const uint8_t* bits);

    /// Counts frames that were missed, or `skipped` as hopeless. Returns the data that was held
    /// back for a repair which can no longer come.
    arrivals count_lost(const packet_layout& layout, uint64_t frames, bool skipped);

    /// Says that the next frame is another transmission's, whose quality is its own.
    void restart_quality() { d_shares.clear(); }

    /// Says that no more frames will come, and returns all data that was still held back.
    arrivals finish();

    /// Covers only reception. The status of files, and of the stream's destination, is not filled
    /// in.
    const layer_status& status() const { return d_status; }

private:
    void count(uint64_t frames, uint64_t good, uint64_t lost, bool skipped);
    void take_live(const packet& received, arrivals& found);
    void take_repaired(arrivals& found);
    void end_frames(uint64_t frames, arrivals& found);

    coded_assembler d_repair;
    coded_assembler::packets d_repaired;
    unit_aligner d_units;
    stream_assembler d_stream;
    pdu_assembler d_pdus;
    std::vector<float> d_shares; // of good packets in the last few frames, newest first
    layer_status d_status;
};

} // namespace gr::uep
