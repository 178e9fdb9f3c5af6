// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/payload.h>
#include <gnuradio/uep/api.h>

namespace gr::uep
{

/// An on_file that hands each file whose name has `ending` to a listener, and waits until that is
/// done.
///
/// The process has one listener, at the other end of a SOCK_SEQPACKET socket that stays open. It
/// receives "RECEIVER LAYER PATH". It sends "w" now and then while it works, and "d" when done,
/// followed by a message if it has failed, which is thrown.
///
/// A listener that falls silent is not waited for. Python's does while a flowgraph is being
/// destroyed, since the destructor holds the GIL until the caller of on_file has finished.
UEP_API decltype(destination::on_file) file_notifier(int socket, size_t receiver,
                                                     std::string ending);

} // namespace gr::uep
