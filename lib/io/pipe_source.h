// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/descriptor.h"
#include "transport/stream_source.h"

namespace gr::uep
{

/// A stream that is read from a FIFO, a device or /dev/fd/N.
class pipe_source : public stream_source
{
public:
    /// What to do when the writer is faster than a live transmission.
    enum class overflow {
        wait,
        drop,
        /// Drop from a transport stream that has fallen behind its own clock; otherwise wait, since
        /// the writer may be copying a file.
        drop_if_late,
    };

    /// \throws std::runtime_error, as poll() does, if the path cannot be read.
    pipe_source(size_t body_size, size_t frame_packets, std::string path,
                overflow policy = overflow::wait);

    supply poll(size_t packets) override;

private:
    size_t wanted() const;
    double lateness() const { return seconds() - transport_stream().seconds().value_or(0); }
    void shorten_pipe();

    std::string d_path;
    overflow d_policy;
    descriptor d_pipe;
    std::vector<uint8_t> d_bytes;
    double d_on_time = 0; // lateness() when the pipe was last empty
    bool d_shortened = false;
};

} // namespace gr::uep
