// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/pipe_source.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cerrno>
#include <climits>

namespace gr::uep
{

// A writer that never pauses must not keep the transmitter from making its frame.
constexpr size_t most_reads_a_poll = 256;

pipe_source::pipe_source(size_t body_size, size_t frame_packets, std::string path, overflow policy)
    : stream_source(body_size, frame_packets), d_path(std::move(path)), d_policy(policy),
      d_bytes(std::max<size_t>(room(), PIPE_BUF))
{
    if (!(d_pipe = descriptor::open(d_path, O_RDONLY)))
        throw_system_error("cannot read " + d_path);
}

size_t pipe_source::wanted() const
{
    const bool late = transport_stream().seconds() && lateness() > d_on_time;
    if (!ended() && (d_policy == overflow::drop || (d_policy == overflow::drop_if_late && late)))
        return std::min(d_bytes.size(), max_waiting() / 2);
    if (ended() || d_policy == overflow::wait)
        return room();
    // A shortened pipe holds too little to reveal a writer that is too fast, so it reads ahead.
    const size_t ahead = max_waiting() / 4 - std::min(max_waiting() / 4, waiting());
    return std::min(d_bytes.size(), std::max(room(), ahead));
}

// Bytes that wait in the pipe add to the delay, and at a low rate the usual 64 KiB last many
// seconds.
void pipe_source::shorten_pipe()
{
    const int size = ::fcntl(d_pipe.number(), F_GETPIPE_SZ);
    // The system rounds up to a power of two, and refuses while more than that is in the pipe.
    d_shortened = size < 0 || size_t(size) <= max_waiting() ||
                  ::fcntl(d_pipe.number(), F_SETPIPE_SZ, int(max_waiting() * 3 / 8)) >= 0;
}

supply pipe_source::poll(size_t packets)
{
    for (size_t i = 0; i < most_reads_a_poll && wanted() > 0; i++) {
        // A FIFO that has had no writer yet reads as ended, but does not poll as ready.
        if (!d_pipe.ready(POLLIN, 0)) {
            d_on_time = lateness();
            break;
        }
        const ssize_t count = ::read(d_pipe.number(), d_bytes.data(), wanted());
        if (count > 0)
            force({d_bytes.data(), size_t(count)});
        else if (count == 0)
            end();
        else if (errno == EAGAIN || errno == EINTR)
            break;
        else
            throw_system_error("cannot read " + d_path);
    }
    if (!d_shortened && d_policy != overflow::wait)
        shorten_pipe();
    int in_pipe = 0;
    note_upstream(::ioctl(d_pipe.number(), FIONREAD, &in_pipe) == 0 ? size_t(in_pipe) : 0);
    return stream_source::poll(packets);
}

} // namespace gr::uep
