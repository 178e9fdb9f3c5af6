// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/stream_source.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace gr::uep
{

stream_source::stream_source(size_t body_size, size_t frame_packets)
    : d_fragment_size(body_size - fragment_header_size), d_buffer(frame_packets * d_fragment_size)
{
}

size_t stream_source::write(byte_span bytes)
{
    std::memmove(d_buffer.data(), d_buffer.data() + d_begin, d_end - d_begin);
    d_end -= std::exchange(d_begin, 0);
    const size_t count = std::min(bytes.size, d_buffer.size() - d_end);
    std::copy_n(bytes.data, count, d_buffer.data() + d_end);
    d_end += count;
    return count;
}

supply stream_source::poll(size_t)
{
    if (d_end_sent)
        return supply::finished;
    if (room() == 0)
        return supply::plenty;
    return d_end > d_begin ? supply::some : supply::nothing;
}

packet_header stream_source::next(uint8_t* body)
{
    const size_t count = std::min(d_fragment_size, d_end - d_begin);
    if (count == 0 && !d_ended)
        return {};
    // The end is an empty fragment, which repeats in place of idle fill in case it is lost.
    d_end_sent = count == 0;
    write_fragment({d_sent == 0, d_end_sent, {d_buffer.data() + d_begin, count}}, body);
    const packet_header header{packet_kind::stream, static_cast<uint32_t>(d_sent)};
    d_begin += count;
    d_sent += count;
    return header;
}

} // namespace gr::uep
