// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/byte_order.h"
#include "io/delivery.h"
#include "scratch_folder.h"
#include "transport/file_carousel.h"
#include "transport/file_checksum.h"
#include "transport/file_name.h"
#include "transport/multiplexer.h"

#include <doctest/doctest.h>

#include <filesystem>
#include <fstream>
#include <future>
#include <random>
#include <sstream>

namespace gr::uep
{
namespace
{

namespace fs = std::filesystem;

std::string random_text(size_t size, uint64_t seed)
{
    std::string text(size, 0);
    fill_pseudo_random(seed, reinterpret_cast<uint8_t*>(text.data()), size);
    return text;
}

std::string content_of(const std::string& path)
{
    std::ostringstream text;
    text << std::ifstream(path, std::ios::binary).rdbuf();
    return text.str();
}

struct stored_packet {
    packet_header header;
    std::vector<uint8_t> body;
    operator packet() const { return {header, {body.data(), body.size()}}; }
};

std::vector<stored_packet> drain(packet_source& source, size_t body_size)
{
    std::vector<stored_packet> packets;
    while (source.poll(1) != supply::finished) {
        packets.push_back({{}, std::vector<uint8_t>(body_size)});
        packets.back().header = source.next(packets.back().body.data());
    }
    return packets;
}

std::vector<stored_packet> one_pass(std::string name, std::string content, size_t body_size)
{
    file_carousel carousel({{std::move(name), "", std::move(content)}}, body_size, 1);
    return drain(carousel, body_size);
}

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

TEST_CASE("a file completes from packets in any order, and has no name before")
{
    std::mt19937 random(1);
    for (const bool nameless : {true, false})
        for (const size_t body : {7, 100, 503})
            for (const size_t size : {0, 1, 93, 94, 95, 3000}) {
                const scratch_folder scratch;
                output_folder folder(scratch.path, 1 << 20, 10, nameless);
                file_assembler assembler(folder, 2);
                const auto content = random_text(size, size);
                auto packets = one_pass("a b.bin", content, body);
                std::shuffle(packets.begin(), packets.end(), random);

                const std::string path = scratch.path + "/layer2/a b.bin";
                bool finished = false;
                for (const auto& each : packets) {
                    finished |= assembler.add(each).has_value();
                    REQUIRE(fs::exists(path) == finished);
                }
                REQUIRE(finished);
                CHECK(content_of(path) == content);
                CHECK(scratch.files() == 1);
            }
}

TEST_CASE("the carousel's capacity is the largest file that fits")
{
    for (const size_t body : {7, 20, 503})
        for (const uint64_t packets : {30, 128, 129, 130, 131, 258, 259, 260, 700}) {
            const uint64_t size = file_carousel::capacity(body, packets, 4);
            CHECK(one_pass("name", std::string(size, 0), body).size() <= packets);
            CHECK(one_pass("name", std::string(size + 1, 0), body).size() > packets);
        }
}

TEST_CASE("a chunk that passed its CRC wrongly fails the file, which a later pass completes")
{
    const scratch_folder scratch;
    output_folder folder(scratch.path, 1 << 20, 10);
    file_assembler assembler(folder, 1);
    const auto packets = one_pass("a", random_text(1000, 1), 100);
    auto spoilt = packets;
    spoilt[3].body[50] ^= 1;
    for (const auto& each : spoilt)
        assembler.add(each);
    CHECK(assembler.status().corrupt == 1);
    CHECK(scratch.files() == 0);
    for (const auto& each : packets)
        assembler.add(each);
    CHECK(content_of(scratch.path + "/layer1/a") == random_text(1000, 1));
}

TEST_CASE("a flood of new files neither grows the table nor pushes out a real file")
{
    const scratch_folder scratch;
    output_folder folder(scratch.path, uint64_t{1} << 36, 10);
    file_assembler assembler(folder, 1);
    const auto packets = one_pass("real", random_text(2000, 1), 100);
    std::mt19937_64 random(2);
    for (size_t i = 0; i < packets.size(); i++) {
        assembler.add(packets[i]);
        for (int j = 0; i > 2 && j < 200; j++) {
            stored_packet junk{{packet_kind::chunk, uint32_t(random() % max_file_chunks)},
                               std::vector<uint8_t>(100)};
            write_big_endian(random(), junk.body.data(), file_id_size);
            assembler.add(junk);
        }
    }
    CHECK(assembler.status().files.size() <= file_assembler::max_unfinished + 1);
    CHECK(content_of(scratch.path + "/layer1/real") == random_text(2000, 1));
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
    const payload stream{payload::source::stream, {}, {}};
    multiplexer frames({{1, 800}, {2, 800}}, {stream, stream}, 1, false);
    const multiplexer::clock::time_point start;
    CHECK(frames.poll(start) == multiplexer::action::wait);

    const std::vector<uint8_t> bytes(1000);
    frames.streams()[0]->write({bytes.data(), bytes.size()});
    CHECK(frames.poll(start + 1h) == multiplexer::action::wait);
    CHECK(frames.poll(start + 1h + 1s) == multiplexer::action::send);
}

TEST_CASE("threads: a worker can be asked for its error while a failure describes itself")
{
    // As an exception from Python does, this one waits for a thread that is asking.
    struct slow_failure : std::exception {
        std::function<void()> wait;
        const char* what() const noexcept override { return wait(), "failed"; }
    };
    std::future<std::string> asked;
    bool answered = false;
    background_worker worker(1000);
    slow_failure failure;
    failure.wait = [&] {
        asked = std::async(std::launch::async, [&] { return worker.error(); });
        answered = asked.wait_for(std::chrono::seconds(20)) == std::future_status::ready;
    };
    worker.post(0, [&] { throw failure; });
    while (!worker.idle())
        std::this_thread::yield();
    CHECK(answered);
    CHECK(asked.get() == "");
    CHECK(worker.error() == "failed");
}

TEST_CASE("valid packets with random contents are survived, within the limits")
{
    const scratch_folder scratch;
    destination where;
    where.folder = scratch.path;
    where.max_bytes = 100000;
    delivery receiver(where);
    const packet_layout layout(1, 8 * 24);
    std::mt19937 random(3);
    std::vector<uint8_t> bytes(24), bits(8 * 24);
    for (int i = 0; i < 20000; i++) {
        for (auto& byte : bytes)
            byte = uint8_t(random() % 8 ? random() % 2 : random());
        const uint32_t position = uint32_t(random()) >> random() % 32;
        seal_packet({packet_kind(random() % 6), position}, bytes.data(), bytes.size());
        layout.to_bits(bytes.data(), bits.data());
        receiver.receive(1, layout, bits.data());
    }
    while (!receiver.folder_idle())
        std::this_thread::yield();
    CHECK(receiver.error() == "");
    CHECK(receiver.status()[0].packets_ok == 20000);
    CHECK(receiver.status()[0].folder.finished == 0);
}

} // namespace
} // namespace gr::uep
