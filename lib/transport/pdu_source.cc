// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/pdu_source.h"

#include <algorithm>

namespace gr::uep
{

void pdu_source::keep_pace(double frame_seconds, size_t frame_packets, double max_delay)
{
    const std::lock_guard lock(d_mutex);
    const size_t frame_bytes = frame_packets * d_body_size;
    d_max_waiting = std::max(max_delay / frame_seconds, 2.0) * double(frame_bytes);
    d_overload.emplace(frame_seconds, frame_packets, frame_bytes);
}

bool pdu_source::push(byte_span pdu)
{
    const std::lock_guard lock(d_mutex);
    if (d_ended || pdu.size > max_pdu_size || d_queue.size() == max_queued_pdus ||
        d_queued + pdu.size > max_queued_bytes || double(d_queued) > d_max_waiting) {
        d_status.pdus_dropped++;
        return false;
    }
    d_queue.emplace_back(pdu.data, pdu.data + pdu.size);
    d_queued += pdu.size;
    return true;
}

void pdu_source::count_drop()
{
    const std::lock_guard lock(d_mutex);
    d_status.pdus_dropped++;
}

void pdu_source::end()
{
    const std::lock_guard lock(d_mutex);
    d_ended = true;
}

supply pdu_source::poll(size_t packets)
{
    const std::lock_guard lock(d_mutex);
    if (d_queue.empty())
        return d_ended ? supply::finished : supply::nothing;
    const size_t waiting = d_queued + d_queue.size() * fragment_header_size;
    const bool enough = waiting >= packets * d_body_size || d_queue.size() == max_queued_pdus;
    return d_ended || enough ? supply::plenty : supply::some;
}

packet_header pdu_source::next(uint8_t* body)
{
    const std::lock_guard lock(d_mutex);
    if (d_overload) {
        d_overload->add(d_queued);
        d_status.too_fast = d_overload->overloaded();
    }
    if (d_queue.empty())
        return {};
    for (size_t used = 0; !d_queue.empty() && used + fragment_header_size < d_body_size;) {
        const auto& pdu = d_queue.front();
        const size_t count =
            std::min(pdu.size() - d_offset, d_body_size - used - fragment_header_size);
        const bool last = d_offset + count == pdu.size();
        used += write_fragment({d_offset == 0, last, {pdu.data() + d_offset, count}}, body + used);
        d_queued -= count;
        d_status.bytes_sent += count;
        d_offset = last ? 0 : d_offset + count;
        if (last)
            d_queue.pop_front();
    }
    return {packet_kind::pdu, d_sequence++};
}

transmit_status::layer pdu_source::status() const
{
    const std::lock_guard lock(d_mutex);
    return d_status;
}

} // namespace gr::uep
