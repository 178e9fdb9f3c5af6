// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/udp_sink.h"

#include "transport/mpeg_ts.h"

#include <algorithm>

namespace gr::uep
{

// The usual size for a transport stream, which fits an Ethernet frame.
constexpr size_t piece_size = 7 * ts_packet_size;

void udp_sink::write(const arrivals& found)
{
    size_t sent = 0;
    for (const size_t end : found.datagram_ends) {
        send(&found.stream[sent], end - sent);
        sent = end;
    }
    for (; sent < found.stream.size(); sent += piece_size)
        send(&found.stream[sent], std::min(piece_size, found.stream.size() - sent));
    for (const auto& pdu : found.pdus)
        send(pdu.data(), pdu.size());
}

void udp_sink::send(const uint8_t* bytes, size_t size)
{
    if (!d_socket.send({bytes, size}))
        d_dropped += size;
}

} // namespace gr::uep
