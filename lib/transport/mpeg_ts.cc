// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/mpeg_ts.h"

#include "util/byte_order.h"

#include <algorithm>

namespace gr::uep
{

// This many sync bytes in a row identify a transport stream; random bytes give them about once in
// 10^12. Two are enough if the first is the stream's very first byte.
constexpr unsigned convincing_run = 5;
constexpr uint64_t ticks_per_second = 90000;

void ts_tracker::add(byte_span bytes)
{
    for (size_t i = 0; i < bytes.size;) {
        size_t step = 1;
        const size_t place = (d_offset + ts_packet_size - d_phase.value_or(0)) % ts_packet_size;
        if (!d_phase) {
            search(bytes.data[i], place);
        } else if (place == 0 && bytes.data[i] != ts_sync_byte) {
            d_phase.reset();
            d_runs.fill(0);
        } else if (place < d_head.size()) {
            d_head[place] = bytes.data[i];
            if (place + 1 == d_head.size())
                read_clock();
        } else {
            step = std::min(ts_packet_size - place, bytes.size - i);
        }
        i += step;
        d_offset += step;
    }
}

void ts_tracker::search(uint8_t byte, size_t place)
{
    d_runs[place] = byte == ts_sync_byte ? d_runs[place] + 1 : 0;
    if (d_runs[place] >= (d_offset == ts_packet_size ? 2 : convincing_run))
        d_phase = place;
}

void ts_tracker::read_clock()
{
    const bool has_adaptation_field = d_head[3] & 0x20, has_clock = d_head[5] & 0x10;
    const auto pid = static_cast<unsigned>(read_big_endian(&d_head[1], 2) & 0x1fff);
    if (!has_adaptation_field || d_head[4] < 7 || !has_clock || d_clock_pid.value_or(pid) != pid)
        return;
    const uint64_t ticks = read_big_endian(&d_head[6], 5) >> 7, step = ticks - d_ticks;
    const bool follows = d_clock_pid && step <= ticks_per_second;
    d_seconds = d_seconds.value_or(0) + (follows ? double(step) / ticks_per_second : 0);
    d_clock_pid = pid;
    d_ticks = ticks;
}

} // namespace gr::uep
