// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/descriptor.h"
#include "transport/packet.h"

#include <sys/socket.h>

namespace gr::uep
{

/// Whether a layer's input or output is meant as udp://HOST:PORT, well formed or not.
bool is_udp_url(const std::string& text);

/// A socket that never blocks, and the address of a udp://HOST:PORT.
class udp_socket
{
public:
    /// \throws std::runtime_error if the URL is malformed or its host unknown.
    explicit udp_socket(const std::string& url);

    /// Receives on that address and no other. \throws std::runtime_error
    void listen();

    /// The size of the datagram that was put in `buffer`, if one was waiting.
    std::optional<size_t> receive(std::vector<uint8_t>& buffer);

    /// False if the system had no room or no route. Nobody need be listening.
    bool send(byte_span datagram);

    /// How many datagrams the system has dropped because they were not read in time.
    uint64_t overflows() const;

private:
    std::string d_url;
    sockaddr_storage d_address{};
    socklen_t d_address_size = 0;
    descriptor d_socket;
};

} // namespace gr::uep
