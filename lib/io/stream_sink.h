// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/demultiplexer.h"

#include <string>

namespace gr::uep
{

/// Where one layer's stream leaves the receiver. No call blocks. One thread feeds it, and any may
/// call the const functions.
class stream_sink
{
public:
    virtual ~stream_sink() = default;

    virtual void write(const arrivals& found) = 0;

    /// Says whether the receiver has nothing else to deliver, and so may wait for a reader.
    virtual void set_only_output(bool) {}

    /// No more frames will come.
    virtual void finish() {}

    /// Whether the caller must hold the next frame back.
    virtual bool full() const { return false; }
    virtual bool idle() const { return true; }
    virtual uint64_t bytes_dropped() const = 0;

    /// Whether it had a reader, which has left and not been replaced.
    virtual bool deserted() const { return false; }

    /// Why it cannot go on; empty if all is well.
    virtual std::string error() const { return {}; }
};

} // namespace gr::uep
