// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/background_worker.h"
#include "io/descriptor.h"

#include <vector>

namespace gr::uep
{

/// Writes one layer's byte stream to a FIFO, a file or /dev/fd/N, without ever blocking its caller.
class pipe_sink
{
public:
    /// A FIFO need not have its reader yet. \throws std::runtime_error if the path cannot be
    /// written.
    pipe_sink(unsigned layer, std::string path);

    void write(std::vector<uint8_t> bytes);

    /// The reader of a FIFO sees the end. Later bytes wait for a new reader.
    void end();

    const background_worker& worker() const { return d_worker; }

private:
    bool wait_for_reader();
    void write_now(const std::vector<uint8_t>& bytes);

    std::string d_failure;
    std::string d_path;
    bool d_named_fifo;
    bool d_ended = false;
    descriptor d_pipe;
    background_worker d_worker; // last, so that it stops first
};

} // namespace gr::uep
