// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/background_worker.h"
#include "io/descriptor.h"
#include "io/stream_sink.h"

#include <chrono>

namespace gr::uep
{

/// Writes one layer's byte stream to a FIFO, a file or /dev/fd/N.
///
/// When it must drop bytes, it drops a whole frame's, so datagrams and MPEG-TS packets stay whole.
class pipe_sink : public stream_sink
{
public:
    /// `live` and `backlog` are as in `destination`. A FIFO need not have its reader yet.
    /// \throws std::runtime_error if the path cannot be written.
    pipe_sink(unsigned layer, std::string path, bool live, bool backlog);

    /// At a stream's end the reader of a FIFO sees the end. Later bytes are for a new reader.
    void write(const arrivals& found) override;
    void set_only_output(bool only) override { d_only_output = only; }
    void finish() override;

    bool full() const override { return !d_live && d_worker.full(); }
    bool idle() const override { return d_worker.idle(); }
    uint64_t bytes_dropped() const override { return d_dropped; }
    bool deserted() const override { return d_deserted; }
    std::string error() const override { return d_worker.error(); }

private:
    using clock = std::chrono::steady_clock;

    void open_early();
    void close();
    bool open();
    bool wait_for_reader(clock::time_point arrival);
    size_t write_now(const std::vector<uint8_t>& bytes, clock::time_point arrival);

    const std::string d_failure;
    const std::string d_path;
    const bool d_named_fifo;
    const bool d_live;
    bool d_closed = false;
    std::atomic<bool> d_has_work{false};
    std::atomic<bool> d_only_output{false};
    std::atomic<bool> d_deserted{false};
    std::atomic<uint64_t> d_dropped{0};
    std::atomic<clock::time_point> d_finished{clock::time_point::max()};

    // For the worker's thread.
    bool d_keeps_backlog;
    descriptor d_pipe;
    background_worker d_worker; // last, so that it stops first
};

} // namespace gr::uep
