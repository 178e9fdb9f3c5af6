// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/stream_units.h"

#include "util/byte_order.h"
#include "transport/mpeg_ts.h"

#include <utility>

namespace gr::uep
{

void write_marks(const unit_marks& marks, uint8_t* after_fragment)
{
    if (marks.kind == unit_kind::none)
        return;
    after_fragment[0] = static_cast<uint8_t>(marks.kind);
    after_fragment[1] = marks.begun;
    for (size_t i = 0; marks.kind == unit_kind::datagram && i < marks.ends.size(); i++)
        write_big_endian(marks.ends[i], after_fragment + marks_header_size + i * datagram_mark_size,
                         datagram_mark_size);
}

unit_marks parse_marks(byte_span after_fragment, size_t fragment_size)
{
    if (after_fragment.size < marks_header_size)
        return {};
    unit_marks marks{static_cast<unit_kind>(after_fragment.data[0]), after_fragment.data[1], {}};
    if (marks.kind == unit_kind::ts_packet && marks.begun < ts_packet_size) {
        for (size_t end = ts_packet_size - marks.begun; end <= fragment_size; end += ts_packet_size)
            marks.ends.push_back(end);
        return marks;
    }
    if (marks.kind != unit_kind::datagram)
        return {};
    for (size_t at = marks_header_size; at + datagram_mark_size <= after_fragment.size;
         at += datagram_mark_size) {
        const size_t end = read_big_endian(after_fragment.data + at, datagram_mark_size);
        if (end <= (marks.ends.empty() ? 0 : marks.ends.back()) || end > fragment_size)
            break;
        marks.ends.push_back(end);
    }
    return marks;
}

void unit_aligner::add(const stream_piece& piece, stream_output& output)
{
    const unit_marks marks = parse_marks(piece.rest, piece.bytes.size);
    if (piece.lost_before > 0 || piece.begins) {
        discard();
        d_gap += piece.lost_before;
        d_damaged = piece.lost_before > 0;
    }
    if (marks.begun == 0)
        d_damaged = false;

    size_t taken = 0;
    const auto take_until = [&](size_t end) {
        d_unit.insert(d_unit.end(), piece.bytes.data + taken, piece.bytes.data + end);
        taken = end;
        d_damaged |= d_unit.size() > max_datagram_size;
        if (d_damaged)
            discard();
    };
    for (const size_t end : marks.ends) {
        take_until(end);
        if (std::exchange(d_damaged, false))
            continue;
        release(output);
        if (marks.kind == unit_kind::datagram)
            output.datagram_ends.push_back(output.stream.size());
    }
    take_until(piece.bytes.size);
    if (marks.kind == unit_kind::none || piece.ends)
        release(output);
    output.stream_ends = piece.ends;
}

void unit_aligner::discard()
{
    d_discarded += d_unit.size();
    d_gap += d_unit.size();
    d_unit.clear();
}

void unit_aligner::release(stream_output& output)
{
    if (d_unit.empty())
        return;
    if (d_gap > 0)
        output.gaps.emplace_back(output.stream.size(), std::exchange(d_gap, 0));
    output.stream.insert(output.stream.end(), d_unit.begin(), d_unit.end());
    d_unit.clear();
}

void unit_aligner::correct(stream_status& status) const
{
    status.bytes -= d_discarded + d_unit.size();
    status.bytes_lost += d_discarded;
}

} // namespace gr::uep
