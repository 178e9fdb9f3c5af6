// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/pipe_sink.h"
#include "transport/file_assembler.h"
#include "transport/packet_layout.h"
#include "transport/reassembly.h"

namespace gr::uep
{

/// Checks and counts the packets of each layer, and takes their contents to a destination.
/// One thread feeds it; any may ask for status().
class delivery
{
public:
    /// What one layer of a frame brought for the ports of a block.
    struct arrivals {
        size_t good_packets = 0;
        std::vector<uint8_t> stream;
        std::vector<std::pair<size_t, uint64_t>> gaps; ///< index in `stream`, bytes lost before it
        std::vector<std::vector<uint8_t>> pdus;
    };

    /// \throws std::runtime_error if the folder or a pipe cannot be written.
    explicit delivery(destination where);

    /// Takes a layer's bits of one frame. Layers count from 1.
    arrivals receive(unsigned layer, const packet_layout& layout, const uint8_t* bits);

    void count_lost(unsigned layer, uint64_t packets, bool skipped);

    /// No more frames will come: the readers of FIFOs see the end.
    void end();

    /// Whether the caller must hold the next frame back.
    bool full() const;
    bool folder_idle() const { return !d_disk || d_disk->idle(); }
    bool pipes_idle() const;

    /// Why nothing more can be delivered; empty if all is well.
    std::string error() const;

    std::vector<layer_status> status() const;

private:
    struct layer_state {
        stream_assembler stream;
        pdu_assembler pdus;
        std::unique_ptr<pipe_sink> pipe;
        std::unique_ptr<file_assembler> files; // for the disk's thread
    };

    /// Call with the mutex held.
    layer_status& status_of(unsigned layer);
    void count(unsigned layer, uint64_t good, uint64_t lost, bool skipped);
    void route_stream(unsigned layer, const std::vector<uint8_t>& bytes, bool ends);
    void store_files(unsigned layer, const std::vector<packet>& packets);
    void store_stream(unsigned layer, const std::vector<uint8_t>& bytes);

    destination d_where;
    std::optional<output_folder> d_folder;
    std::vector<layer_state> d_layers;
    mutable std::mutex d_mutex;
    std::vector<layer_status> d_status;
    std::optional<background_worker> d_disk; // last, so that it stops first
};

} // namespace gr::uep
