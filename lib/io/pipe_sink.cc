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

using namespace std::chrono_literals;

constexpr size_t buffered_bytes = 8 << 20;
constexpr int retry_milliseconds = 20;

// The oldest live bytes that are still written: to a new reader, and to one that has fallen behind.
constexpr auto fresh = 1s;
constexpr auto stale = 3s;

// How long after the last frame a backlog waits for its reader, if there are other outputs.
constexpr auto grace = 5s;

bool is_named_fifo(const std::string& path)
{
    struct stat facts;
    return path.rfind("/dev/", 0) != 0 && ::stat(path.c_str(), &facts) == 0 &&
           S_ISFIFO(facts.st_mode);
}

} // namespace

pipe_sink::pipe_sink(unsigned layer, std::string path, bool live, bool backlog)
    : d_failure("cannot write the stream of layer " + std::to_string(layer)),
      d_path(std::move(path)), d_named_fifo(is_named_fifo(d_path)), d_live(live),
      d_keeps_backlog(backlog && !live), d_worker(buffered_bytes)
{
    if (d_named_fifo)
        d_worker.post(0, [this] { open_early(); });
    else if (!(d_pipe = descriptor::open(d_path, O_WRONLY | O_CREAT | O_TRUNC)))
        throw_system_error(d_failure + " to " + d_path);
}

// Opens the FIFO as soon as it has a reader, even with nothing to write. A reader that is still
// blocked in open() would not notice if this program ended.
void pipe_sink::open_early()
{
    while (!open() && !d_has_work && !d_worker.closing())
        std::this_thread::sleep_for(std::chrono::milliseconds(retry_milliseconds));
}

void pipe_sink::write(const arrivals& found)
{
    if (d_live && d_worker.full()) {
        d_dropped += found.stream.size();
    } else if (!found.stream.empty()) {
        d_closed = false;
        d_finished = clock::time_point::max(); // the flowgraph may have been started again
        d_has_work = true;
        d_worker.post(found.stream.size(), [this, bytes = found.stream, arrival = clock::now()] {
            d_dropped += bytes.size() - write_now(bytes, arrival);
        });
    }
    if (found.stream_ends)
        close();
}

void pipe_sink::finish()
{
    d_finished = clock::now();
    close();
}

void pipe_sink::close()
{
    d_has_work = true;
    if (d_named_fifo && !std::exchange(d_closed, true))
        d_worker.post(0, [this, arrival = clock::now()] {
            wait_for_reader(arrival);
            d_pipe = descriptor();
        });
}

bool pipe_sink::open()
{
    if (!d_pipe && d_named_fifo) {
        if ((d_pipe = descriptor::open(d_path, O_WRONLY)))
            d_deserted = false;
        else if (errno != ENXIO)
            throw_system_error(d_failure + " to " + d_path);
    }
    return bool(d_pipe);
}

bool pipe_sink::wait_for_reader(clock::time_point arrival)
{
    while (!open()) {
        const auto now = clock::now();
        const bool cannot_wait = d_worker.full() || now - grace > d_finished.load();
        if (cannot_wait && !d_only_output)
            d_keeps_backlog = false;
        if (!d_named_fifo || d_worker.closing() ||
            (!d_keeps_backlog && (cannot_wait || now - arrival > fresh)))
            return false;
        std::this_thread::sleep_for(std::chrono::milliseconds(retry_milliseconds));
    }
    return true;
}

size_t pipe_sink::write_now(const std::vector<uint8_t>& bytes, clock::time_point arrival)
{
    if (!wait_for_reader(arrival))
        return 0;
    size_t done = 0;
    while (done < bytes.size() && !d_worker.closing()) {
        const auto now = clock::now();
        if (d_live && (done == 0 ? now - arrival > stale : now - stale > d_finished.load()))
            break;
        if (!d_pipe.ready(POLLOUT, retry_milliseconds))
            continue;
        // A shared descriptor may be a blocking one, and poll() promises room for only this much.
        const size_t size = std::min<size_t>(PIPE_BUF, bytes.size() - done);
        const ssize_t count = ::write(d_pipe.number(), &bytes[done], size);
        if (count >= 0) {
            done += size_t(count);
        } else if (errno == EPIPE) {
            d_pipe = descriptor();
            d_keeps_backlog = false;
            d_deserted = true;
            break;
        } else if (errno != EAGAIN && errno != EINTR) {
            throw_system_error(d_failure);
        }
    }
    return done;
}

} // namespace gr::uep
