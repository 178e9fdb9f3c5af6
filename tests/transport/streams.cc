// SPDX-License-Identifier: GPL-3.0-or-later
#include "util/byte_order.h"
#include "transport/demultiplexer.h"
#include "transport/multiplexer.h"
#include "transport/stream_plan.h"
#include "transport/stream_source.h"

#include <doctest/doctest.h>

#include <random>
#include <utility>

namespace gr::uep
{
namespace
{

using bytes = std::vector<uint8_t>;

/// A test unit that begins with the MPEG-TS sync byte, followed by its number.
bytes unit(uint64_t number, size_t size)
{
    bytes made(size);
    fill_pseudo_random(number, made.data(), size);
    made[0] = ts_sync_byte;
    write_big_endian(number, &made[1], 3);
    return made;
}

/// One live layer, from a source to whole units at the receiver.
struct stream_link {
    stream_link(size_t frame_bytes, double repair_delay)
        : layout(1, 8 * frame_bytes), plan(layout, {500e3, 17808, repair_delay}),
          source(std::make_shared<stream_source>(plan.body_size, layout.packets())), top(source),
          bits(layout.frame_bits())
    {
        source->keep_pace(plan.frame_seconds, 2);
        if (plan.repair)
            top = std::make_shared<coded_source>(source, layout.body_size(), layout.packets(),
                                                 *plan.repair);
        sender.emplace(std::vector{layout}, std::vector{top}, true);
    }

    /// Sends one frame, and loses the packets for which `lose` is true. Returns the numbers of the
    /// units that arrive, and requires each to be intact.
    template <typename Lose>
    std::vector<uint64_t> frame(Lose lose)
    {
        uint8_t* const layers[] = {bits.data()};
        sender->poll({});
        sender->write_frame(layers);
        for (size_t i = 0; i < layout.packets(); i++)
            bits[8 * i * layout.packet_size()] ^= lose(i);
        arrivals found = receiver.receive(layout, bits.data());
        if (found.datagram_ends.empty())
            for (size_t end = ts_packet_size; end <= found.stream.size(); end += ts_packet_size)
                found.datagram_ends.push_back(end);
        std::vector<uint64_t> numbers;
        auto first = found.stream.begin();
        for (const size_t end : found.datagram_ends) {
            const bytes got(std::exchange(first, found.stream.begin() + long(end)),
                            found.stream.begin() + long(end));
            numbers.push_back(read_big_endian(&got.at(1), 3));
            REQUIRE(got == unit(numbers.back(), sizes.at(numbers.back())));
        }
        REQUIRE(first == found.stream.end());
        return numbers;
    }

    /// Gives the source datagrams of one size, at `load` times the layer's rate.
    void feed(size_t size, double load)
    {
        for (owed += load * plan.bit_rate / 8 * frame_seconds; owed >= size; owed -= size)
            send(size);
        clock++;
    }

    void send(size_t size, bool as_datagram = true)
    {
        const bytes made = unit(sizes.size(), size);
        as_datagram ? source->force_datagram({made.data(), size})
                    : source->force({made.data(), size});
        sizes.push_back(size);
        sent_at.push_back(clock);
    }

    double age(uint64_t number) const { return (clock - 1 - sent_at[number]) * frame_seconds; }

    static constexpr double frame_seconds = 17808 / 500e3;
    packet_layout layout;
    stream_plan plan;
    std::shared_ptr<stream_source> source;
    std::shared_ptr<packet_source> top;
    std::optional<multiplexer> sender;
    demultiplexer receiver;
    bytes bits;
    std::vector<size_t> sizes;
    std::vector<double> sent_at;
    double owed = 0, clock = 0;
};

const auto no_loss = [](size_t) {
    return false;
};

TEST_CASE("datagrams and MPEG-TS packets arrive whole or not at all, for a late joiner too")
{
    std::mt19937 random(1);
    for (const bool datagrams : {true, false})
        for (const size_t frame_bytes : {16, 17, 60, 576, 2016}) {
            stream_link link(frame_bytes, 0);
            size_t arrived = 0;
            for (int frame = 0; frame < 3000; frame++) {
                while (link.source->room() > 0)
                    link.send(datagrams ? 4 + random() % frame_bytes : 188, datagrams);
                arrived +=
                    link.frame([&](size_t) { return frame < 100 || random() % 200 == 0; }).size();
            }
            CHECK(arrived > link.sizes.size() * 6 / 10);
            CHECK(link.receiver.status().stream->bytes_lost > 0);
        }
}

TEST_CASE("a source at the usable rate keeps up, and one above it is told and stays recent")
{
    for (const double repair_delay : {0.0, 1.0})
        for (const size_t size : {188, 189, 271, 1316}) {
            stream_link steady(576, repair_delay), hasty(576, repair_delay);
            for (int frame = 0; frame < 1500; frame++) {
                steady.feed(size, 1);
                for (const uint64_t number : steady.frame(no_loss))
                    REQUIRE(steady.age(number) < 0.4);
                hasty.feed(size, 1.5);
                for (const uint64_t number : hasty.frame(no_loss))
                    REQUIRE(hasty.age(number) < 2.5);
                if (frame == int(2.7 / stream_link::frame_seconds))
                    CHECK(hasty.source->status().too_fast);
            }
            CHECK(!steady.source->status().too_fast);
            CHECK(steady.receiver.status().stream->bytes_lost == 0);
            CHECK(hasty.source->status().bytes_dropped > 0);
            CHECK(hasty.receiver.status().stream->bytes > 0.9 * steady.source->status().bytes_sent);
        }
}

TEST_CASE("a burst that drains is not too fast, and the longest datagram gets through")
{
    stream_link link(576, 0);
    link.send(max_datagram_size);
    size_t arrived = 0;
    for (int frame = 0; frame < 200; frame++) {
        link.feed(188, 0.2);
        arrived += link.frame(no_loss).size();
    }
    CHECK(arrived == link.sizes.size());
    CHECK(!link.source->status().too_fast);
}

TEST_CASE("repair turns 5% loss into less than 0.1%, within the stated delay")
{
    for (const double delay : {0.25, 1.0, 3.0})
        for (const bool whole_frames : {true, false}) {
            stream_link link(576, delay);
            std::mt19937 random(2);
            double arrived = 0, oldest = 0;
            for (int frame = 0; frame < 60000; frame++) {
                link.feed(1316, frame < 59800);
                const bool lost = random() % 20 == 0;
                for (const uint64_t number :
                     link.frame([&](size_t) { return whole_frames ? lost : random() % 20 == 0; })) {
                    arrived++;
                    oldest = std::max(oldest, link.age(number));
                }
            }
            const double residue = 1 - arrived / double(link.sizes.size());
            INFO(delay, " s: ", residue, " lost, ", oldest, " s at most");
            CHECK(residue < 0.001);
            // A datagram takes its own time on air, with repair or without.
            CHECK(oldest <= delay + 8 * 1316 / link.plan.bit_rate);
            CHECK(link.receiver.status().packets_repaired > 1000);
        }
}

TEST_CASE("a transport stream is found at any offset, with its clock, and noise is not")
{
    bytes stream(1 << 20);
    fill_pseudo_random(3, stream.data(), stream.size());
    ts_tracker tracker;
    tracker.add({stream.data(), stream.size()});
    CHECK(!tracker.phase());
    for (uint64_t tenths = 0; tenths < 30; tenths++) {
        uint8_t packet[ts_packet_size] = {ts_sync_byte, 1, 0, 0x20, 183, 0x10};
        const uint64_t jump = tenths >= 20 ? 1 << 30 : 0;
        write_big_endian((9000 * tenths + jump) << 7, packet + 6, 5);
        tracker.add({packet, 7});
        tracker.add({packet + 7, ts_packet_size - 7});
    }
    CHECK(tracker.phase() == stream.size() % ts_packet_size);
    // Four packets go by before it is recognised, and the step at the jump is left out.
    CHECK(*tracker.seconds() == doctest::Approx(2.4));
}

} // namespace
} // namespace gr::uep
