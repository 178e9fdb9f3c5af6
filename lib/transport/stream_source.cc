// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/stream_source.h"

#include <algorithm>
#include <utility>

namespace gr::uep
{

constexpr double most_memory = 1 << 28;

stream_source::stream_source(size_t body_size, size_t frame_packets)
    : d_fragment_size(body_size - fragment_header_size),
      d_frame_size(frame_packets * d_fragment_size)
{
}

void stream_source::keep_pace(double frame_seconds, double max_delay)
{
    d_packet_seconds = frame_seconds * double(d_fragment_size) / double(d_frame_size);
    const double bytes = std::min(max_delay / frame_seconds * double(d_frame_size), most_memory);
    d_max_waiting = std::max(size_t(bytes), 2 * d_frame_size);
    d_overload.emplace(frame_seconds, d_frame_size / d_fragment_size, d_frame_size);
}

void stream_source::append(byte_span bytes)
{
    if (d_begin >= waiting())
        d_buffer.erase(d_buffer.begin(), d_buffer.begin() + long(std::exchange(d_begin, 0)));
    d_buffer.insert(d_buffer.end(), bytes.data, bytes.data + bytes.size);
}

size_t stream_source::write(byte_span bytes)
{
    bytes.size = std::min(bytes.size, room());
    force(bytes);
    return bytes.size;
}

// It drops down to half the limit, so that the receiver gets long runs between the gaps.
void stream_source::force(byte_span bytes)
{
    append(bytes);
    d_tracker.add(bytes);
    if (waiting() > d_max_waiting)
        drop_until(d_position + waiting() - d_max_waiting / 2);
}

void stream_source::force_datagram(byte_span datagram)
{
    if (datagram.size == 0)
        return;
    // Neither the oldest datagram nor the new one counts towards the limit, or a long one might
    // never get through.
    const uint64_t end = d_position + waiting();
    if (!d_datagram_ends.empty() && end - d_datagram_ends.front() > d_max_waiting) {
        while (end - d_position > d_max_waiting / 2) {
            drop_until(d_datagram_ends.front());
            d_datagram_ends.pop_front();
        }
        d_datagram_begun = false;
    }
    append(datagram);
    d_datagram_ends.push_back(end + datagram.size);
}

// The stream position still advances, so receivers count these bytes as lost.
void stream_source::drop_until(uint64_t position)
{
    d_begin += position - d_position;
    d_status.bytes_dropped += position - d_position;
    d_position = position;
}

supply stream_source::poll(size_t)
{
    if (d_end_sent)
        return supply::finished;
    if (room() == 0)
        return supply::plenty;
    return waiting() > 0 ? supply::some : supply::nothing;
}

size_t stream_source::mark_datagrams(unit_marks& marks)
{
    marks = {unit_kind::datagram, d_datagram_begun, {}};
    size_t space = d_fragment_size - marks_header_size, count = 0;
    while (!d_datagram_ends.empty()) {
        const size_t end = d_datagram_ends.front() - d_position;
        if (end + datagram_mark_size > space) {
            // The datagram and its mark do not both fit. Hold back at least its last byte, for a
            // packet that has room for the mark too.
            count = std::min(space, end - 1);
            break;
        }
        marks.ends.push_back(count = end);
        space -= datagram_mark_size;
        d_datagram_ends.pop_front();
    }
    d_datagram_begun = marks.ends.empty() || count > marks.ends.back();
    return count;
}

size_t stream_source::mark_bytes(unit_marks& marks) const
{
    const size_t plain = std::min(d_fragment_size, waiting());
    const auto phase = d_tracker.phase();
    if (!phase || plain == 0)
        return plain;
    const size_t count = std::min(d_fragment_size - marks_header_size, waiting());
    const size_t begun = (d_position + ts_packet_size - *phase) % ts_packet_size;
    // The tracker reads ahead, and these bytes may be from before the transport stream.
    for (size_t at = (ts_packet_size - begun) % ts_packet_size; at < count; at += ts_packet_size)
        if (d_buffer[d_begin + at] != ts_sync_byte)
            return plain;
    marks = {unit_kind::ts_packet, static_cast<uint8_t>(begun), {}};
    return count;
}

packet_header stream_source::next(uint8_t* body)
{
    d_packets++;
    if (d_overload && !d_ended)
        d_overload->add(waiting() + d_upstream);
    if (waiting() == 0 && !d_ended)
        return {};

    unit_marks marks;
    const size_t count = d_datagram_ends.empty() ? mark_bytes(marks) : mark_datagrams(marks);
    // The end is an empty fragment, which repeats in place of idle fill in case it is lost.
    d_end_sent = count == 0;
    const fragment piece{d_position == 0, d_end_sent, {d_buffer.data() + d_begin, count}};
    write_marks(marks, body + write_fragment(piece, body));
    const packet_header header{packet_kind::stream, static_cast<uint32_t>(d_position)};
    d_begin += count;
    d_position += count;
    d_status.bytes_sent += count;
    return header;
}

transmit_status::layer stream_source::status() const
{
    transmit_status::layer current = d_status;
    current.too_fast = d_status.bytes_dropped > 0 || (d_overload && d_overload->overloaded());
    return current;
}

} // namespace gr::uep
