// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/pipe_source.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <cerrno>

namespace gr::uep
{

pipe_source::pipe_source(size_t body_size, size_t frame_packets, std::string path)
    : stream_source(body_size, frame_packets), d_path(std::move(path)), d_bytes(room())
{
    if (!(d_pipe = descriptor::open(d_path, O_RDONLY)))
        throw_system_error("cannot read " + d_path);
}

supply pipe_source::poll(size_t packets)
{
    // A FIFO that has had no writer yet reads as ended, but does not poll as ready.
    while (room() > 0 && d_pipe.ready(POLLIN, 0)) {
        const ssize_t count = ::read(d_pipe.number(), d_bytes.data(), room());
        if (count > 0)
            write({d_bytes.data(), size_t(count)});
        else if (count == 0)
            end();
        else if (errno == EAGAIN || errno == EINTR)
            break;
        else
            throw_system_error("cannot read " + d_path);
    }
    return stream_source::poll(packets);
}

} // namespace gr::uep
