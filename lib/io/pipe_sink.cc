// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/pipe_sink.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <stdexcept>

namespace gr::uep
{

namespace
{

constexpr size_t buffered_bytes = 8 << 20;
constexpr int retry_milliseconds = 20;

bool is_named_fifo(const std::string& path)
{
    struct stat facts;
    return path.rfind("/dev/", 0) != 0 && ::stat(path.c_str(), &facts) == 0 &&
           S_ISFIFO(facts.st_mode);
}

} // namespace

pipe_sink::pipe_sink(unsigned layer, std::string path)
    : d_failure("cannot write the stream of layer " + std::to_string(layer)),
      d_path(std::move(path)), d_named_fifo(is_named_fifo(d_path)), d_worker(buffered_bytes)
{
    if (d_named_fifo)
        d_worker.post(0, [this] { wait_for_reader(); });
    else if (!(d_pipe = descriptor::open(d_path, O_WRONLY | O_CREAT | O_TRUNC)))
        throw_system_error(d_failure + " to " + d_path);
}

void pipe_sink::write(std::vector<uint8_t> bytes)
{
    d_ended = false;
    const size_t size = bytes.capacity();
    d_worker.post(size, [this, bytes = std::move(bytes)] { write_now(bytes); });
}

void pipe_sink::end()
{
    if (d_named_fifo && !std::exchange(d_ended, true))
        d_worker.post(0, [this] { d_pipe = descriptor(); });
}

bool pipe_sink::wait_for_reader()
{
    while (!d_pipe && !(d_pipe = descriptor::open(d_path, O_WRONLY))) {
        if (errno != ENXIO)
            throw_system_error(d_failure + " to " + d_path);
        if (d_worker.closing())
            return false;
        std::this_thread::sleep_for(std::chrono::milliseconds(retry_milliseconds));
    }
    return true;
}

void pipe_sink::write_now(const std::vector<uint8_t>& bytes)
{
    if (!wait_for_reader())
        return;
    for (size_t done = 0; done < bytes.size() && !d_worker.closing();) {
        if (!d_pipe.ready(POLLOUT, retry_milliseconds))
            continue;
        // A shared descriptor may be a blocking one, and poll() promises room for only this much.
        const size_t size = std::min<size_t>(PIPE_BUF, bytes.size() - done);
        const ssize_t count = ::write(d_pipe.number(), &bytes[done], size);
        if (count >= 0)
            done += size_t(count);
        else if (errno == EPIPE)
            throw std::runtime_error(d_failure + ": its reader has closed the pipe");
        else if (errno != EAGAIN && errno != EINTR)
            throw_system_error(d_failure);
    }
}

} // namespace gr::uep
