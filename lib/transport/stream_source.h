// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/packet_source.h"

namespace gr::uep
{

/// Sends a byte stream as it comes, holding at most one frame of it.
class stream_source : public packet_source
{
public:
    stream_source(size_t body_size, size_t frame_packets);

    size_t room() const { return d_ended ? 0 : d_buffer.size() - (d_end - d_begin); }

    /// Returns how many bytes it had room for.
    size_t write(byte_span bytes);
    void end() { d_ended = true; }

    supply poll(size_t packets) override;
    packet_header next(uint8_t* body) override;
    transmit_status::layer status() const override { return {d_sent, 0, 0}; }

private:
    size_t d_fragment_size;
    std::vector<uint8_t> d_buffer;
    size_t d_begin = 0;
    size_t d_end = 0;
    uint64_t d_sent = 0;
    bool d_ended = false;
    bool d_end_sent = false;
};

} // namespace gr::uep
