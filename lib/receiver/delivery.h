// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/background_worker.h"
#include "io/output_folder.h"
#include "io/stream_sink.h"
#include "transport/demultiplexer.h"
#include "transport/set_assembler.h"

namespace gr::uep
{

/// The receiver from each layer's bits to payloads. It checks the packets, writes the files and
/// streams in them to a destination's folder and pipes, and hands PDUs and streams to a listener.
/// One thread feeds it, and any may call status() and error(). Layers count from 1.
class delivery
{
public:
    /// Gets a layer's number and what has arrived on it, on the feeding thread.
    using listener = std::function<void(unsigned, const arrivals&)>;

    /// \throws std::runtime_error if the folder or a pipe cannot be written.
    explicit delivery(destination where, listener on_arrival = {});

    /// Takes a layer's bits of one frame, and returns how many of its packets were good.
    size_t receive(unsigned layer, const packet_layout& layout, const uint8_t* bits);

    /// Counts a layer's packets as lost in `frames` that were missed, or `skipped` as hopeless.
    void count_lost(unsigned layer, const packet_layout& layout, uint64_t frames, bool skipped);

    /// Says that the next frame is another transmission's, whose quality is its own.
    void restart_quality();

    /// Says that the listener has a use for PDUs, so it is no error if every pipe's reader leaves.
    void keep_going();

    /// For the end of the input: delivers the data that was waiting for repair packets.
    void flush();

    /// Whether nothing has been received since the last flush().
    bool flushed() const { return d_flushed; }

    /// Flushes, lets the readers of FIFOs see the end, and waits until they have taken everything
    /// or `stopping` returns true.
    void end_streams(const std::function<bool()>& stopping);

    /// Waits until the disk has all that was received, and up to 0.3 s for the pipes. It then
    /// unlocks the unfinished files, so that the next run or another receiver can go on with them.
    void drain();

    /// Whether the caller must hold the next frame back.
    bool full() const;
    bool folder_idle() const { return !d_disk || d_disk->idle(); }

    /// Why nothing more can be delivered; empty if all is well.
    std::string error() const;

    std::vector<layer_status> status() const;

private:
    struct layer_state {
        std::unique_ptr<stream_sink> pipe;
        std::unique_ptr<set_assembler> files; // used by the disk's thread

        // These are guarded by the mutex.
        demultiplexer packets;
        folder_status folder;
        uint64_t files_evicted = 0; // by the folder, for any layer's sake
        uint64_t bytes_dropped = 0;
        std::string stream_path;
    };

    bool pipes_idle() const;
    void pass_on(unsigned layer, const arrivals& found);
    void store_files(unsigned layer, const std::vector<packet>& packets);
    void decode_files();
    void report_files(unsigned layer, const std::optional<std::string>& finished);
    void store_stream(unsigned layer, const std::vector<uint8_t>& bytes);

    destination d_where;
    listener d_on_arrival;
    bool d_flushed = true;
    std::optional<output_folder> d_folder;
    std::vector<layer_state> d_layers;
    mutable std::mutex d_mutex;
    std::atomic<bool> d_only_pipes{false}; // the pipes are the only outputs
    unsigned d_layers_heard = 0;
    std::optional<background_worker> d_disk; // last, so that it stops first
};

} // namespace gr::uep
