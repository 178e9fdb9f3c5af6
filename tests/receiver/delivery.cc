// SPDX-License-Identifier: GPL-3.0-or-later
#include "util/byte_order.h"
#include "receiver/delivery.h"
#include "io/pipe_sink.h"
#include "scratch_folder.h"
#include "stored_packets.h"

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

std::string content_of(const std::string& path)
{
    std::ostringstream text;
    text << std::ifstream(path, std::ios::binary).rdbuf();
    return text.str();
}

TEST_CASE("a file completes from packets in any order, and has no name before")
{
    std::mt19937 random(1);
    for (const bool sparse : {true, false})
        for (const size_t body : {7, 100, 503})
            for (const size_t size : {0, 1, 93, 94, 95, 3000}) {
                const scratch_folder scratch;
                output_folder folder(scratch.path, 1 << 20, 10, sparse);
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
    CHECK(assembler.status().files.size() <= file_assembler::max_open + 1);
    CHECK(content_of(scratch.path + "/layer1/real") == random_text(2000, 1));
}

TEST_CASE("threads: a worker can be asked for its error while a failure describes itself")
{
    // This exception blocks until another thread has called the worker, so no lock may be held.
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
        seal_packet({packet_kind(random() % 7), position}, bytes.data(), bytes.size());
        layout.to_bits(bytes.data(), bits.data());
        receiver.receive(1, layout, bits.data());
    }
    while (!receiver.folder_idle())
        std::this_thread::yield();
    CHECK(receiver.error() == "");
    CHECK(receiver.status()[0].packets_ok == 20000);
    CHECK(receiver.status()[0].folder.finished == 0);
}

TEST_CASE("threads: a file of many blocks is decoded between packets, and by the end")
{
    const scratch_folder scratch;
    destination where;
    where.folder = scratch.path;
    delivery receiver(where);
    const packet_layout layout(1, 8 * min_packet_size);
    const auto content = random_text(17000, 1);
    const auto packets = passes_of("a", content, {layout.body_size()}, 2);
    for (size_t i = packets.size() / 2; i < packets.size(); i++) {
        uint8_t bytes[min_packet_size], bits[8 * min_packet_size];
        std::copy_n(packets[i].body.data(), min_packet_size - packet_header_size - packet_crc_size,
                    bytes + packet_header_size);
        seal_packet(packets[i].header, bytes, sizeof bytes);
        layout.to_bits(bytes, bits);
        receiver.receive(1, layout, bits);
    }
    while (!receiver.folder_idle())
        std::this_thread::yield();
    CHECK(content_of(scratch.path + "/layer1/a") == content);
}

TEST_CASE("a live pipe loses nothing in a run that begins long after the last one ended")
{
    const scratch_folder scratch;
    pipe_sink pipe(1, scratch.path + "/stream", true, false);
    pipe.finish();
    std::this_thread::sleep_for(std::chrono::milliseconds(3100));
    arrivals found;
    found.stream.resize(10000);
    pipe.write(found);
    while (!pipe.idle())
        std::this_thread::yield();
    CHECK(content_of(scratch.path + "/stream").size() == 10000);
}

TEST_CASE("a layer does not look idle while its first file packets wait for the disk")
{
    const scratch_folder scratch;
    std::promise<void> released;
    const auto release = released.get_future();
    destination where;
    where.folder = scratch.path;
    where.on_file = [&](unsigned, const std::string&) {
        release.wait();
    };
    delivery receiver(where);
    const packet_layout layout(1, 8 * 100);
    for (const unsigned layer : {1, 2}) {
        const auto manifest = one_pass("empty", "", layout.body_size())[0];
        std::vector<uint8_t> bytes(100), bits(800);
        std::copy(manifest.body.begin(), manifest.body.end(), &bytes[packet_header_size]);
        seal_packet(manifest.header, bytes.data(), bytes.size());
        layout.to_bits(bytes.data(), bits.data());
        receiver.receive(layer, layout, bits.data());
    }
    CHECK(receiver.status()[1].folder.files.size() == 1);
    released.set_value();
}

TEST_CASE("while the disk stalls, a recording is held back after 2 MiB and a radio after 16")
{
    const packet_layout layout(1, 8 * 64 * 512);
    const auto manifest = one_pass("empty", "", layout.body_size())[0];
    std::vector<uint8_t> bytes(64 * 512), bits(layout.frame_bits());
    std::copy(manifest.body.begin(), manifest.body.end(), &bytes[packet_header_size]);
    seal_packet(manifest.header, bytes.data(), layout.packet_size());
    layout.to_bits(bytes.data(), bits.data());

    const auto mebibytes_taken = [&](bool live, bool backlog) {
        const scratch_folder scratch;
        std::promise<void> released;
        destination where;
        where.folder = scratch.path;
        where.live = live;
        where.backlog = backlog;
        where.on_file = [release = released.get_future().share()](unsigned, const std::string&) {
            release.wait();
        };
        delivery receiver(where);
        double taken = 0;
        for (; !receiver.full() && taken < 20; taken += 1.0 / 32)
            receiver.receive(1, layout, bits.data());
        released.set_value();
        return int(taken + 0.5);
    };
    CHECK(mebibytes_taken(false, true) == 2);
    CHECK(mebibytes_taken(true, true) == 16);
    CHECK(mebibytes_taken(false, false) == 16);
}

} // namespace
} // namespace gr::uep
