// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/mpeg_ts.h"
#include "transport/overload_detector.h"
#include "transport/packet_source.h"
#include "transport/stream_units.h"

#include <deque>

namespace gr::uep
{

/// Sends a byte stream as it comes, and marks the datagrams or MPEG-TS packets in it.
class stream_source : public packet_source
{
public:
    stream_source(size_t body_size, size_t frame_packets);

    /// For a live transmission, in which a frame of this source is due every `frame_seconds`. A
    /// source that is too fast is then reported in status(), and force() keeps at most `max_delay`
    /// seconds of data.
    void keep_pace(double frame_seconds, double max_delay);

    /// The number of bytes that are still needed to fill a frame.
    size_t room() const { return d_ended ? 0 : d_frame_size - std::min(d_frame_size, waiting()); }

    /// Returns how many bytes it had room for.
    size_t write(byte_span bytes);

    /// Unlike write(), these accept everything, and drop the oldest data when too much is waiting.
    /// Use only one of the two on a source.
    void force(byte_span bytes);
    void force_datagram(byte_span datagram);

    /// Reports how many bytes are waiting upstream, as in a pipe, for the detection of overload.
    void note_upstream(size_t bytes) { d_upstream = bytes; }

    void end() { d_ended = true; }

    supply poll(size_t packets) override;
    packet_header next(uint8_t* body) override;
    transmit_status::layer status() const override;

protected:
    bool ended() const { return d_ended; }
    size_t waiting() const { return d_buffer.size() - d_begin; }
    size_t max_waiting() const { return d_max_waiting; }
    const ts_tracker& transport_stream() const { return d_tracker; }

    /// The air time of the packets made so far, idle ones included; 0 without keep_pace().
    double seconds() const { return double(d_packets) * d_packet_seconds; }

private:
    void append(byte_span bytes);
    void drop_until(uint64_t position);
    size_t mark_datagrams(unit_marks& marks);
    size_t mark_bytes(unit_marks& marks) const;

    size_t d_fragment_size;
    size_t d_frame_size;
    std::vector<uint8_t> d_buffer;
    size_t d_begin = 0;
    uint64_t d_position = 0; // of d_buffer[d_begin] in the stream
    ts_tracker d_tracker;
    std::deque<uint64_t> d_datagram_ends;
    bool d_datagram_begun = false;
    bool d_ended = false;
    bool d_end_sent = false;

    size_t d_max_waiting = SIZE_MAX;
    size_t d_upstream = 0;
    double d_packet_seconds = 0;
    uint64_t d_packets = 0;
    std::optional<overload_detector> d_overload;
    transmit_status::layer d_status;
};

} // namespace gr::uep
