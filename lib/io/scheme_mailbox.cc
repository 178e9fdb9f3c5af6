// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/scheme_mailbox.h"

#include "util/byte_order.h"

#include <sys/socket.h>

namespace gr::uep
{

std::future<scheme::sptr> scheme_mailbox::ask(uint32_t identity, const std::string& description)
{
    uint8_t head[12];
    write_big_endian(d_receiver, head, 8);
    write_big_endian(identity, head + 8, 4);
    const std::string request = std::string(std::begin(head), std::end(head)) + description;

    std::unique_lock lock(d_mutex);
    auto future = d_promise.emplace().get_future();
    lock.unlock();
    if (::send(d_socket, request.data(), request.size(), MSG_DONTWAIT | MSG_NOSIGNAL) < 0)
        answer(nullptr);
    return future;
}

void scheme_mailbox::answer(scheme::sptr built)
{
    const std::lock_guard lock(d_mutex);
    if (d_promise)
        d_promise->set_value(std::move(built));
    d_promise.reset();
}

} // namespace gr::uep
