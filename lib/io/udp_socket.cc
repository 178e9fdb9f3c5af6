// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/udp_socket.h"

#include <linux/sock_diag.h>
#include <netdb.h>
#include <netinet/in.h>
#include <strings.h>

#include <cerrno>
#include <cstring>
#include <stdexcept>

namespace gr::uep
{
namespace
{

constexpr std::string_view url_scheme = "udp://";

// The receive buffer holds a second and a half at 20 Mbit/s. The system grants no more than its own
// limit.
constexpr int buffer_bytes = 4 << 20;

std::pair<std::string, std::string> host_and_port(const std::string& url)
{
    const size_t colon = url.rfind(':'), first = url_scheme.size();
    if (url.find('?') != url.npos)
        throw std::runtime_error(url + ": options after ? are ffmpeg's; give only udp://HOST:PORT");
    std::string host = colon > first ? url.substr(first, colon - first) : "";
    const std::string port = url.substr(colon + 1);
    if (host.size() > 2 && host.front() == '[' && host.back() == ']')
        host = host.substr(1, host.size() - 2);
    else if (host.empty() || host.find_first_of("@:/") != host.npos)
        throw std::runtime_error(url + " is not udp://HOST:PORT, such as udp://127.0.0.1:5000");
    if (port.empty() || port.size() > 5 || port.find_first_not_of("0123456789") != port.npos ||
        std::stoi(port) < 1 || std::stoi(port) > 65535)
        throw std::runtime_error(url + ": the port must be a number from 1 to 65535");
    return {host, port};
}

bool is_multicast(const sockaddr_storage& address)
{
    if (address.ss_family == AF_INET)
        return IN_MULTICAST(ntohl(reinterpret_cast<const sockaddr_in&>(address).sin_addr.s_addr));
    return IN6_IS_ADDR_MULTICAST(&reinterpret_cast<const sockaddr_in6&>(address).sin6_addr);
}

void set_option(const descriptor& socket, int level, int option, int value)
{
    ::setsockopt(socket.number(), level, option, &value, sizeof value);
}

} // namespace

bool is_udp_url(const std::string& text)
{
    return ::strncasecmp(text.c_str(), url_scheme.data(), url_scheme.size()) == 0;
}

udp_socket::udp_socket(const std::string& url) : d_url(url)
{
    const auto [host, port] = host_and_port(url);
    addrinfo wanted{}, *found = nullptr;
    wanted.ai_socktype = SOCK_DGRAM;
    wanted.ai_flags = AI_NUMERICSERV;
    if (const int failure = ::getaddrinfo(host.c_str(), port.c_str(), &wanted, &found))
        throw std::runtime_error(url + ": " + ::gai_strerror(failure));
    // For a name with both kinds of address, such as localhost, players listen on IPv4.
    const addrinfo* chosen = found;
    for (const addrinfo* each = found; each && chosen->ai_family != AF_INET; each = each->ai_next)
        if (each->ai_family == AF_INET)
            chosen = each;
    d_address_size = chosen->ai_addrlen;
    std::memcpy(&d_address, chosen->ai_addr, d_address_size);
    ::freeaddrinfo(found);

    d_socket =
        descriptor(::socket(d_address.ss_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    if (!d_socket)
        throw_system_error("cannot use " + url);
    set_option(d_socket, SOL_SOCKET, SO_SNDBUF, buffer_bytes);
}

void udp_socket::listen()
{
    if (is_multicast(d_address))
        throw std::runtime_error("cannot listen on " + d_url +
                                 ": it is a multicast group; give an address of this computer");
    if (d_address.ss_family == AF_INET6)
        set_option(d_socket, IPPROTO_IPV6, IPV6_V6ONLY, 1);
    set_option(d_socket, SOL_SOCKET, SO_RCVBUF, buffer_bytes);
    if (::bind(d_socket.number(), reinterpret_cast<sockaddr*>(&d_address), d_address_size) != 0)
        throw_system_error("cannot listen on " + d_url);
}

std::optional<size_t> udp_socket::receive(std::vector<uint8_t>& buffer)
{
    const ssize_t size = ::recv(d_socket.number(), buffer.data(), buffer.size(), 0);
    if (size >= 0)
        return size_t(size);
    if (errno != EAGAIN && errno != EINTR)
        throw_system_error("cannot read " + d_url);
    return std::nullopt;
}

bool udp_socket::send(byte_span datagram)
{
    return ::sendto(d_socket.number(), datagram.data, datagram.size, MSG_NOSIGNAL,
                    reinterpret_cast<sockaddr*>(&d_address), d_address_size) >= 0;
}

uint64_t udp_socket::overflows() const
{
    uint32_t facts[SK_MEMINFO_VARS] = {};
    socklen_t size = sizeof facts;
    ::getsockopt(d_socket.number(), SOL_SOCKET, SO_MEMINFO, facts, &size);
    return facts[SK_MEMINFO_DROPS];
}

} // namespace gr::uep
