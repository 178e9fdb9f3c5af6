// SPDX-License-Identifier: GPL-3.0-or-later
// What a stream's receiver does with packets that no transmitter of ours would send.
#include "util/byte_order.h"
#include "util/crc32.h"
#include "transport/demultiplexer.h"
#include "transport/mpeg_ts.h"

#include <doctest/doctest.h>

namespace gr::uep
{
namespace
{

using bytes = std::vector<uint8_t>;
using offsets = std::vector<size_t>;

byte_span span_of(const bytes& values) { return {values.data(), values.size()}; }

bytes fragment_of(const bytes& content, bool first = false, bool last = false)
{
    bytes body(fragment_header_size + content.size());
    write_fragment({first, last, span_of(content)}, body.data());
    return body;
}

TEST_CASE("stream parsers: a fragment lies within its packet")
{
    const bytes body{0x80, 2, 7, 8}, padding(4);
    for (size_t size = 0; size <= body.size(); size++) {
        byte_span rest{body.data(), size};
        CHECK(parse_fragment(rest).has_value() == (size == body.size()));
    }
    byte_span rest = span_of(padding);
    CHECK(!parse_fragment(rest));
    CHECK(!stream_assembler().add({{packet_kind::stream, 0}, span_of(padding)}));
}

TEST_CASE("stream parsers: packets of a wrong size are lost, and of another version or kind idle")
{
    const auto kind_of = [](size_t size, uint8_t first) -> std::optional<packet_kind> {
        bytes whole(size);
        whole[0] = first;
        write_big_endian(crc32(whole.data(), size - 4), &whole[size - 4], 4);
        const auto found = parse_packet(span_of(whole));
        return found ? std::optional(found->header.kind) : std::nullopt;
    };
    CHECK(kind_of(16, 0x13) == packet_kind::stream);
    CHECK(kind_of(512, 0x1a) == packet_kind::coded);
    CHECK(!kind_of(15, 0x13));
    CHECK(!kind_of(513, 0x13));
    CHECK(kind_of(16, 0x23) == packet_kind::idle);
    CHECK(kind_of(16, 0x18) == packet_kind::idle);
}

TEST_CASE("stream parsers: a step back is a new stream, and an end counts once")
{
    stream_assembler stream;
    const auto add = [&](uint32_t position, const bytes& body) {
        return stream.add({{packet_kind::stream, position}, span_of(body)});
    };
    add(100, fragment_of({1, 2}));
    const stream_piece earlier = add(40, fragment_of({1, 2})).value();
    CHECK((earlier.begins && earlier.lost_before == 40));
    CHECK(add(42, fragment_of({}, false, true)));
    CHECK(!add(42, fragment_of({}, false, true)));
    CHECK(add(50, fragment_of({1})).value().lost_before == 50);
}

TEST_CASE("stream parsers: a PDU needs its start and all its packets, and has a limit")
{
    const auto count = [](size_t size, bool with_start, uint32_t step) {
        pdu_assembler assembler;
        std::vector<bytes> pdus;
        for (uint32_t at = 0, position = 0; at < size; at += 500, position += step) {
            const bytes body = fragment_of(bytes(std::min<size_t>(500, size - at)),
                                           at == 0 && with_start, at + 500 >= size);
            assembler.add({{packet_kind::pdu, position}, span_of(body)}, pdus);
        }
        return pdus.size();
    };
    CHECK(count(65535, true, 1) == 1);
    CHECK(count(65536, true, 1) == 0);
    CHECK(count(1000, false, 1) == 0);
    CHECK(count(1000, true, 2) == 0);
}

TEST_CASE("stream parsers: marks rise, and lie within the fragment and the packet")
{
    const auto ends = [](const bytes& marks) {
        return parse_marks(span_of(marks), 10).ends;
    };
    CHECK(ends({2, 0, 0, 3, 0, 10}) == offsets{3, 10});
    CHECK(ends({2, 0, 0, 3, 0, 11}) == offsets{3});
    CHECK(ends({2, 0, 0, 3, 0, 3, 0, 5}) == offsets{3});
    CHECK(ends({2, 0, 0, 0, 0, 5}).empty());
    CHECK(ends({3, 0, 0, 3}).empty());
    CHECK(ends({1, 187}) == offsets{1});
    CHECK(ends({1, 188}).empty());

    const bytes marks{2, 0, 0, 3};
    CHECK(parse_marks({marks.data(), 3}, 10).ends.empty());
    CHECK(parse_marks({marks.data(), 1}, 10).kind == unit_kind::none);
}

TEST_CASE("stream parsers: a datagram that is too long, or broken off, is not passed on")
{
    unit_aligner aligner;
    const auto add = [&](size_t size, const bytes& marks, uint32_t lost = 0, bool begins = false) {
        const bytes content(size);
        stream_output output;
        aligner.add({lost, span_of(content), begins, false, span_of(marks)}, output);
        return output.datagram_ends;
    };
    const bytes opens{2, 0}, closes{2, 1, 0, 1};
    add(65534, opens);
    CHECK(add(1, closes) == offsets{65535});
    add(65535, opens);
    CHECK(add(1, closes).empty());
    add(5, opens);
    CHECK(add(1, closes, 9).empty());
    add(5, opens);
    CHECK(add(1, {2, 0, 0, 1}, 9) == offsets{1});
    add(5, opens);
    CHECK(add(1, {2, 0, 0, 1}, 0, true) == offsets{1});
}

/// Coded packets whose bodies hold one value throughout.
struct coded_listener {
    void add(uint32_t position, uint8_t value, size_t lanes = 1, size_t size = 16)
    {
        const bytes body(size, value);
        assembler.add({{packet_kind::coded, position}, span_of(body)}, 0, lanes, ready);
    }

    bytes values(uint64_t frames_later = 1000)
    {
        assembler.pass(frames_later, ready);
        bytes found;
        for (const bytes& body : ready)
            found.push_back(body.at(0));
        return found;
    }

    coded_assembler assembler;
    coded_assembler::packets ready;
};

TEST_CASE("stream parsers: a coded packet of an impossible block leaves the open one alone")
{
    // Blocks with no data frames, with 129 frames, and a frame index beyond the block's end.
    for (const uint32_t position : {0x00000002u, 0x00008001u, 0x00030201u}) {
        coded_listener listener;
        listener.add(0x00010201, 7);
        listener.add(position, 9);
        CHECK(listener.values(0).empty());
        listener.add(0x00020201, 7);
        CHECK(listener.values() == bytes{7, 7});
    }
}

TEST_CASE("stream parsers: packets of different blocks repair nothing together")
{
    struct second {
        uint32_t position;
        size_t lanes, size;
    };
    for (const second each : {second{0x01020201, 1, 16},
                              {0x00020202, 1, 16},
                              {0x00020201, 2, 16},
                              {0x00020201, 1, 18}}) {
        coded_listener listener;
        listener.add(0x00010201, 7);
        listener.add(each.position, 9, each.lanes, each.size);
        CHECK(listener.values() == bytes{7});
    }
    // The block's number has come round again.
    coded_listener listener;
    listener.add(0x00000201, 7);
    listener.add(0x00000201, 9);
    CHECK(listener.values() == bytes{7, 9});
}

TEST_CASE("stream parsers: the packet inside a coded one has its own checksum")
{
    const packet_layout layout(1, 8 * 41);
    for (const bool spoilt : {false, true}) {
        bytes whole(41), bits(layout.frame_bits());
        const bytes body = fragment_of({1, 2, 3}, true);
        std::copy(body.begin(), body.end(), &whole[2 * packet_header_size]);
        seal_packet({packet_kind::stream, 0}, &whole[packet_header_size], 32);
        whole[2 * packet_header_size + 2] ^= spoilt;
        seal_packet({packet_kind::coded, 0x0101}, whole.data(), whole.size());
        layout.to_bits(whole.data(), bits.data());
        CHECK(demultiplexer().receive(layout, bits.data()).stream.size() == (spoilt ? 0 : 3));
    }
}

TEST_CASE("stream parsers: only one program's clock references count, and sync can be lost")
{
    const auto packet_at = [](uint64_t tenths) {
        bytes made{ts_sync_byte, 1, 0, 0x20, 7, 0x10};
        made.resize(ts_packet_size);
        write_big_endian(9000 * tenths << 7, &made[6], 5);
        return made;
    };
    // Each case spoils one byte: no adaptation field, one that is too short, one without a PCR,
    // another program's PID, and no sync byte.
    for (const auto& [place, value] : {std::pair{3, 0x10}, {4, 6}, {5, 0}, {2, 1}, {0, 0}}) {
        ts_tracker tracker;
        for (uint64_t tenths = 0; tenths < 3; tenths++)
            tracker.add(span_of(packet_at(tenths)));
        const double before = tracker.seconds().value();
        bytes other = packet_at(9);
        other[place] = uint8_t(value);
        tracker.add(span_of(other));
        CHECK(tracker.seconds() == before);
        CHECK(tracker.phase().has_value() == (place != 0));
    }
}

} // namespace
} // namespace gr::uep
