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
    /// \throws std::runtime_error, as poll() does, if the path cannot be read.
    pipe_source(size_t body_size, size_t frame_packets, std::string path);

    supply poll(size_t packets) override;

private:
    std::string d_path;
    descriptor d_pipe;
    std::vector<uint8_t> d_bytes;
};

} // namespace gr::uep
