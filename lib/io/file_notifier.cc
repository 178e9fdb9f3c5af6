// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/file_notifier.h"

#include "io/descriptor.h"

#include <poll.h>
#include <sys/socket.h>

#include <cerrno>
#include <chrono>
#include <mutex>
#include <stdexcept>

namespace gr::uep
{

static void notify(int socket, const std::string& request)
{
    using clock = std::chrono::steady_clock;
    constexpr std::chrono::seconds longest_silence{3};
    static std::mutex mutex;
    static size_t pending = 0;

    const std::lock_guard lock(mutex);
    if (::send(socket, request.data(), request.size(), MSG_DONTWAIT | MSG_NOSIGNAL) < 0)
        throw_system_error("cannot hand a received file to Python");
    // An earlier file is still pending only if the listener has fallen silent over it.
    auto deadline = clock::now() + (pending++ ? std::chrono::seconds(0) : longest_silence);
    pollfd readable{socket, POLLIN, 0};
    while (pending > 0 && (::poll(&readable, 1, 10) > 0 || clock::now() < deadline)) {
        char reply[8192];
        const ssize_t size = ::recv(socket, reply, sizeof reply, MSG_DONTWAIT);
        if (size < 0 && (errno == EAGAIN || errno == EINTR))
            continue;
        if (size <= 0)
            throw std::runtime_error("Python no longer listens for received files");
        pending -= reply[0] == 'd';
        if (size > 1)
            throw std::runtime_error(std::string(reply + 1, reply + size));
        deadline = clock::now() + longest_silence;
    }
}

decltype(destination::on_file) file_notifier(int socket, size_t receiver, std::string ending)
{
    return [=](unsigned layer, const std::string& path) {
        if (path.size() >= ending.size() && path.substr(path.size() - ending.size()) == ending)
            notify(socket, std::to_string(receiver) + " " + std::to_string(layer) + " " + path);
    };
}

} // namespace gr::uep
