// SPDX-License-Identifier: GPL-3.0-or-later
#include "util/byte_order.h"
#include "stored_packets.h"
#include "transport/file_name.h"
#include "transport/multiplexer.h"
#include "transport/pdu_source.h"
#include "transport/reassembly.h"
#include "transport/stream_source.h"

#include <doctest/doctest.h>

namespace gr::uep
{
namespace
{

TEST_CASE("the file checksum and the whitening give their published check values")
{
    file_checksum crc;
    crc.process_bytes("123456789", 9);
    CHECK(crc.checksum() == 0x995dc9bbdf1939fa);

    uint8_t bytes[8];
    fill_pseudo_random(0, bytes, 8);
    CHECK(read_big_endian(bytes, 8) == 0xe220a8397b1dcdaf);
}

TEST_CASE("any single wrong bit loses the packet")
{
    std::vector<uint8_t> bytes(40, 7);
    seal_packet({packet_kind::stream, 9}, bytes.data(), bytes.size());
    CHECK(parse_packet({bytes.data(), bytes.size()})->header.position == 9);
    for (size_t bit = 0; bit < 8 * bytes.size(); bit++) {
        auto spoilt = bytes;
        spoilt[bit / 8] ^= 1 << bit % 8;
        CHECK_FALSE(parse_packet({spoilt.data(), spoilt.size()}));
    }
}

TEST_CASE("the carousel's capacity is the largest file that fits")
{
    for (const size_t body : {7, 20, 503})
        for (const uint64_t packets :
             {30, 128, 129, 130, 131, 203, 206, 208, 258, 259, 260, 700, 800}) {
            const uint64_t size = file_carousel::capacity(body, packets, 4, false);
            CHECK(one_pass("name", std::string(size, 0), body).size() <= packets);
            CHECK(one_pass("name", std::string(size + 1, 0), body).size() > packets);
        }
}

TEST_CASE("names become one harmless path component")
{
    CHECK(safe_file_name("caf\xc3\xa9 1.txt") == "caf\xc3\xa9 1.txt");
    CHECK(safe_file_name("../../etc/passwd") == ".._.._etc_passwd");
    CHECK(safe_file_name("..") == "_..");
    CHECK(safe_file_name("") == "_");
    CHECK(safe_file_name(std::string("a\0b\x1b[2J", 7)) == "a_b_[2J");
    CHECK(safe_file_name("\xc2\x9b|\xc0\xaf|\xed\xa0\x80|\xe2") == "_|__|___|_");

    std::string accents;
    for (int i = 0; i < 125; i++)
        accents += "\xc3\xa9";
    const auto marked = marked_file_name(accents + ".jpeg", "-0123");
    CHECK(marked == accents.substr(0, 244) + "-0123.jpeg");
}

TEST_CASE("a lost packet costs only the PDUs that it touched")
{
    pdu_source source(20);
    const std::vector<std::vector<uint8_t>> sent{
        {1, 2}, {}, std::vector<uint8_t>(50, 3), {4}, std::vector<uint8_t>(30, 5)};
    for (const auto& pdu : sent)
        source.push({pdu.data(), pdu.size()});
    source.end();
    const auto packets = drain(source, 20);

    for (const size_t lost : {packets.size(), size_t{1}}) {
        pdu_assembler assembler;
        std::vector<std::vector<uint8_t>> received;
        for (size_t i = 0; i < packets.size(); i++)
            if (i != lost)
                assembler.add(packets[i], received);
        auto expected = sent;
        if (lost == 1)
            expected.erase(expected.begin() + 2);
        CHECK(received == expected);
    }
}

TEST_CASE("a stream's position wraps without a false loss")
{
    stream_assembler assembler;
    const uint8_t bytes[10] = {};
    uint64_t position = 0;
    for (const uint64_t lost : {0u, 0x7ffffff0u, 0x7ffffff0u, 0u, 0u, 5u}) {
        position += lost;
        stored_packet each{{packet_kind::stream, uint32_t(position)}, std::vector<uint8_t>(12)};
        write_fragment({position == 0, false, {bytes, 10}}, each.body.data());
        CHECK(assembler.add(each)->lost_before == lost);
        position += 10;
    }
    CHECK(position > uint64_t{1} << 32);
}

TEST_CASE("without a radio to pace it, a frame waits for a slow stream, but not for ever")
{
    using namespace std::chrono_literals;
    const auto first = std::make_shared<stream_source>(91, 1),
               second = std::make_shared<stream_source>(91, 1);
    multiplexer frames({{1, 800}, {2, 800}}, {first, second}, false);
    const multiplexer::clock::time_point start;
    CHECK(frames.poll(start) == multiplexer::action::wait);

    const std::vector<uint8_t> bytes(1000);
    first->write({bytes.data(), bytes.size()});
    CHECK(frames.poll(start + 1h) == multiplexer::action::wait);
    CHECK(frames.poll(start + 1h + 1s) == multiplexer::action::send);
}

} // namespace
} // namespace gr::uep
