// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/background_worker.h"
#include "io/output_folder.h"
#include "io/stream_sink.h"
#include "transport/demultiplexer.h"
#include "transport/file_assembler.h"

namespace gr::uep
{

/// Takes the files and streams in each layer's packets to a destination's folder and pipes.
/// One thread feeds it; any may ask for status().
class delivery
{
public:
    /// \throws std::runtime_error if the folder or a pipe cannot be written.
    explicit delivery(destination where);

    /// Takes a layer's bits of one frame. Layers count from 1.
    arrivals receive(unsigned layer, const packet_layout& layout, const uint8_t* bits);

    /// As demultiplexer::count_lost().
    arrivals count_lost(unsigned layer, const packet_layout& layout, uint64_t frames, bool skipped);

    /// Says that the caller has a use for PDUs, and so goes on when every pipe's reader has left.
    void keep_going();

    /// No more frames will come. Gives what had been waiting for its repair packets.
    arrivals flush(unsigned layer);

    /// After flush(): the readers of FIFOs see the end.
    void end();

    /// Leaves the unfinished files to the next run, be it this receiver's or another's. Only while
    /// folder_idle().
    void release_drafts();

    /// Whether the caller must hold the next frame back.
    bool full() const;
    bool folder_idle() const { return !d_disk || d_disk->idle(); }
    bool pipes_idle() const;

    /// Why nothing more can be delivered; empty if all is well.
    std::string error() const;

    std::vector<layer_status> status() const;

private:
    struct layer_state {
        std::unique_ptr<stream_sink> pipe;
        std::unique_ptr<file_assembler> files; // for the disk's thread

        // Under the mutex.
        demultiplexer packets;
        folder_status folder;
        uint64_t bytes_dropped = 0;
        std::string stream_path;
    };

    void route_stream(unsigned layer, const arrivals& found);
    void store_files(unsigned layer, const std::vector<packet>& packets);
    void decode_files();
    void report_files(unsigned layer, const std::optional<std::string>& finished);
    void store_stream(unsigned layer, const std::vector<uint8_t>& bytes);

    destination d_where;
    std::optional<output_folder> d_folder;
    std::vector<layer_state> d_layers;
    mutable std::mutex d_mutex;
    std::atomic<bool> d_only_pipes{false}; // nothing else takes what arrives
    unsigned d_layers_heard = 0;
    std::optional<background_worker> d_disk; // last, so that it stops first
};

} // namespace gr::uep
