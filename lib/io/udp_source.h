// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/udp_socket.h"
#include "transport/stream_source.h"

#include <chrono>

namespace gr::uep
{

/// A stream of the datagrams that arrive at udp://HOST:PORT.
class udp_source : public stream_source
{
public:
    /// If `idle_timeout` is not 0, the stream ends that many seconds after its last datagram.
    /// \throws std::runtime_error if it cannot listen there.
    udp_source(size_t body_size, size_t frame_packets, const std::string& url, double idle_timeout);

    supply poll(size_t packets) override;
    transmit_status::layer status() const override;

private:
    udp_socket d_socket;
    std::chrono::duration<double> d_idle_timeout;
    std::optional<std::chrono::steady_clock::time_point> d_last_heard;
    std::vector<uint8_t> d_datagram;
    uint64_t d_overflows = 0;
};

} // namespace gr::uep
