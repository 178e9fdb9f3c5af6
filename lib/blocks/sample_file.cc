// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/sample_file.h"

#include <gnuradio/io_signature.h>

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

namespace gr::uep
{

sample_file::sample_file(const std::string& name, int inputs, int outputs, int file,
                         sample_format format)
    : gr::block(name, io_signature::make(inputs, inputs, sizeof(gr_complex)),
                io_signature::make(outputs, outputs, sizeof(gr_complex))),
      d_file(fcntl(file, F_DUPFD_CLOEXEC, 0)), d_format(format)
{
    if (!d_file)
        throw_system_error(name);
}

int sample_file::after_failure()
{
    if (errno == EINTR || errno == EAGAIN)
        return 0;
    d_error = errno;
    return WORK_DONE;
}

sample_reader::sample_reader(int file, sample_format format, const std::vector<span>& spans,
                             double gain, bool guess)
    : sample_file("uep_sample_reader", 0, 1, file, format), d_spans(spans.begin(), spans.end()),
      d_gain(gain), d_guess(guess)
{
    // With a buffer a quarter this size, thread wake-ups add a fifth to the CPU time of a wide
    // band.
    set_min_output_buffer(0, 1 << 18);
}

sample_format sample_reader::format() const
{
    const std::lock_guard lock(d_format_mutex);
    return d_format;
}

int sample_reader::general_work(int room, gr_vector_int&, gr_vector_const_void_star&,
                                gr_vector_void_star& outputs)
{
    const uint64_t first = d_samples;
    const int count = read_samples(static_cast<gr_complex*>(outputs[0]), room);
    for (auto at = d_times.lower_bound(first); at != d_times.end() && at->first < d_samples; ++at) {
        const double whole = std::floor(at->second);
        add_item_tag(0, nitems_written(0) + at->first - first, pmt::mp("rx_time"),
                     pmt::make_tuple(pmt::from_uint64(uint64_t(whole)),
                                     pmt::from_double(at->second - whole)));
    }
    return count;
}

int sample_reader::read_samples(gr_complex* out, int room)
{
    constexpr size_t bytes_to_guess = 16384;
    const size_t least = d_guess ? bytes_to_guess : d_format.bytes();
    const size_t most = d_guess ? bytes_to_guess : room * d_format.bytes();
    d_bytes.resize(std::max(d_bytes.size(), most));
    // The scheduler makes a source sleep when it returns nothing, so this reads until it has a
    // whole sample, unless a pipe has stalled.
    while (d_partial < least && !d_spans.empty()) {
        auto& [gap, left, shift] = d_spans.front();
        if (gap > 0 && lseek(d_file.number(), std::exchange(gap, 0), SEEK_CUR) < 0)
            return after_failure();
        if (!ready(POLLIN))
            return 0;
        const ssize_t got = read(d_file.number(), d_bytes.data() + d_partial,
                                 std::min<uint64_t>(most - d_partial, left));
        if (got < 0)
            return after_failure();
        d_bytes_moved += got;
        d_partial += got;
        d_shift = shift;
        left -= got;
        if (got == 0 || left == 0)
            d_spans.pop_front();
    }
    // Bytes that are nearly all zero do not reveal the format.
    if (d_guess &&
        std::count(d_bytes.data(), d_bytes.data() + d_partial, 0) * 8ul < d_partial * 7) {
        const std::lock_guard lock(d_format_mutex);
        d_format = guess_format(d_bytes.data(), d_partial).value_or(d_format);
        d_guess = false;
    }

    const size_t size = d_format.bytes(), count = std::min<size_t>(room, d_partial / size);
    if (count == 0)
        return WORK_DONE;
    // It decodes in pieces, so that each is still in the cache when its frequency is shifted.
    constexpr size_t piece = 4096;
    for (size_t done = 0; done < count; done += piece) {
        const size_t now = std::min(piece, count - done);
        d_format.decode(d_bytes.data() + done * size, out + done, now);
        if (d_shift != 0 || d_gain != 1)
            d_mixer.shift(out + done, out + done, now, 2 * pi * d_shift, d_gain);
    }
    d_partial -= count * size;
    std::memmove(d_bytes.data(), d_bytes.data() + count * size, d_partial);
    d_samples += count;
    return static_cast<int>(count);
}

sample_writer::sample_writer(int file, sample_format format)
    : sample_file("uep_sample_writer", 1, 0, file, format)
{
}

int sample_writer::general_work(int, gr_vector_int& available, gr_vector_const_void_star& inputs,
                                gr_vector_void_star&)
{
    if (!ready(POLLOUT))
        return 0;
    // It converts no more than a pipe holds, since what is not written must be converted again.
    const size_t size = d_format.bytes(), count = std::min<size_t>(available[0], 65536 / size);
    d_bytes.resize(count * size);
    d_format.encode(static_cast<const gr_complex*>(inputs[0]), d_bytes.data(), count);
    const ssize_t put =
        write(d_file.number(), d_bytes.data() + d_partial, count * size - d_partial);
    if (put < 0)
        return after_failure();
    d_bytes_moved += put;
    consume_each(static_cast<int>((d_partial + put) / size));
    d_partial = (d_partial + put) % size;
    return 0;
}

} // namespace gr::uep
