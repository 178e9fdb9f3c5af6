// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/stream_sink.h"
#include "io/udp_socket.h"

#include <atomic>

namespace gr::uep
{

/// Sends a layer's datagrams and PDUs to udp://HOST:PORT as they are, and other bytes in pieces.
class udp_sink : public stream_sink
{
public:
    /// \throws std::runtime_error
    explicit udp_sink(const std::string& url) : d_socket(url) {}

    void write(const arrivals& found) override;
    uint64_t bytes_dropped() const override { return d_dropped; }

private:
    void send(const uint8_t* bytes, size_t size);

    udp_socket d_socket;
    std::atomic<uint64_t> d_dropped{0};
};

} // namespace gr::uep
