// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/scheme.h>

#include <future>
#include <mutex>
#include <optional>
#include <string>

namespace gr::uep
{

/// Lets a receiver's thread have Python build an announced scheme, without taking the GIL.
///
/// A request goes to a SOCK_SEQPACKET socket that stays open: the receiver's number in 8 bytes, the
/// scheme's identity in 4, both big-endian, and then the description.
class UEP_API scheme_mailbox
{
public:
    scheme_mailbox(int socket, uint64_t receiver) : d_socket(socket), d_receiver(receiver) {}

    /// Never blocks. The answer is null if the request could not be sent.
    std::future<scheme::sptr> ask(uint32_t identity, const std::string& description);

    /// Answers the latest request; null refuses it.
    void answer(scheme::sptr built);

private:
    const int d_socket;
    const uint64_t d_receiver;
    std::mutex d_mutex;
    std::optional<std::promise<scheme::sptr>> d_promise;
};

} // namespace gr::uep
