// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/overload_detector.h"
#include "transport/packet_source.h"

#include <deque>
#include <mutex>

namespace gr::uep
{

/// A bounded queue of PDUs. Short ones share a packet, and long ones span several. Any thread may
/// call it.
class pdu_source : public packet_source
{
public:
    static constexpr size_t max_queued_bytes = 1 << 20;
    static constexpr size_t max_queued_pdus = 1 << 14;

    explicit pdu_source(size_t body_size) : d_body_size(body_size) {}

    /// For a live transmission, as stream_source::keep_pace(). New PDUs are then dropped while more
    /// than `max_delay` seconds' worth of data is waiting.
    void keep_pace(double frame_seconds, size_t frame_packets, double max_delay);

    /// False, and counted as a drop, if the PDU is too long, the queue is full, or after end().
    bool push(byte_span pdu);
    void count_drop();
    void end();

    supply poll(size_t packets) override;
    packet_header next(uint8_t* body) override;
    transmit_status::layer status() const override;

private:
    size_t d_body_size;
    mutable std::mutex d_mutex;
    std::deque<std::vector<uint8_t>> d_queue;
    size_t d_queued = 0; // bytes not yet sent
    size_t d_offset = 0; // in the first PDU
    double d_max_waiting = max_queued_bytes;
    std::optional<overload_detector> d_overload;
    uint32_t d_sequence = 0;
    bool d_ended = false;
    transmit_status::layer d_status;
};

} // namespace gr::uep
