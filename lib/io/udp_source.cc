// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/udp_source.h"

namespace gr::uep
{

// A flood must not keep the transmitter from making its frame.
constexpr size_t most_datagrams_a_poll = 8192;

// Bounds what is read ahead by a transmitter that is not live, and so drops nothing itself.
constexpr size_t most_bytes_read_ahead = 16 << 20;

udp_source::udp_source(size_t body_size, size_t frame_packets, const std::string& url,
                       double idle_timeout)
    : stream_source(body_size, frame_packets), d_socket(url), d_idle_timeout(idle_timeout),
      d_datagram(max_datagram_size)
{
    d_socket.listen();
}

supply udp_source::poll(size_t packets)
{
    const auto now = std::chrono::steady_clock::now();
    for (size_t i = 0; i < most_datagrams_a_poll && !ended(); i++) {
        if (max_waiting() == SIZE_MAX && waiting() > most_bytes_read_ahead)
            break;
        if (const auto size = d_socket.receive(d_datagram)) {
            force_datagram({d_datagram.data(), *size});
            d_last_heard = now;
            continue;
        }
        d_overflows = d_socket.overflows();
        if (d_last_heard && d_idle_timeout.count() > 0 && now - *d_last_heard > d_idle_timeout)
            end();
        break;
    }
    return stream_source::poll(packets);
}

transmit_status::layer udp_source::status() const
{
    transmit_status::layer current = stream_source::status();
    current.pdus_dropped = d_overflows;
    return current;
}

} // namespace gr::uep
