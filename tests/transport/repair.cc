// SPDX-License-Identifier: GPL-3.0-or-later
#include "util/byte_order.h"
#include "transport/memory_store.h"
#include "stored_packets.h"
#include "transport/file_assembler.h"
#include "transport/gf65536.h"

#include <doctest/doctest.h>

#include <numeric>
#include <random>

namespace gr::uep
{
namespace
{

using packets = std::vector<stored_packet>;

/// Feeds packets until the file is finished. Returns how many that took, or 0 if it never finished.
size_t packets_needed(memory_store& store, const packets& heard, std::vector<file_key> trusted = {})
{
    file_assembler assembler(store, 1, std::move(trusted));
    for (size_t i = 0; i < heard.size(); i++) {
        assembler.add(heard[i]);
        while (assembler.has_work())
            assembler.work();
        if (assembler.status().finished > 0)
            return i + 1;
    }
    return 0;
}

TEST_CASE("Reed-Solomon agrees with Horner's rule, in and out of the known points' windows")
{
    std::mt19937 random(1);
    for (const size_t count : {1, 2, 5, 64, 300}) {
        std::vector<uint16_t> coefficients(count), points(65536);
        for (auto& each : coefficients)
            each = uint16_t(random());
        const auto value_at = [&](uint16_t point) {
            uint16_t sum = 0;
            for (const uint16_t each : coefficients)
                sum = gf65536::multiply(sum, point) ^ each;
            return sum;
        };
        for (const size_t range : {512, 65536}) {
            std::iota(points.begin(), points.end(), 0);
            std::shuffle(points.begin(), points.begin() + range, random);
            std::vector<uint16_t> known(points.begin(), points.begin() + count), wanted;
            std::sort(known.begin(), known.end());
            std::copy_if(points.begin() + count, points.end(), std::back_inserter(wanted),
                         [&](uint16_t point) { return point / 128 == known.back() / 128; });
            size_t right = 0;
            reed_solomon(known, wanted, 1)
                .evaluate(
                    2,
                    [&](size_t i, uint8_t* value) {
                        value[0] = uint8_t(value_at(known[i]) >> 8);
                        value[1] = uint8_t(value_at(known[i]));
                    },
                    [&](size_t i, const uint8_t* value) {
                        right += (value[0] << 8 | value[1]) == value_at(wanted[i]);
                    });
            CHECK(right == wanted.size());
        }
    }
}

TEST_CASE("a file of one block is finished by its manifest and any pieces as many as its chunks")
{
    std::mt19937 random(2);
    for (const size_t body : {7, 100, 279})
        for (const size_t chunks : {2, 3, 17, 130}) {
            const auto content = random_text(chunks * (body - file_id_size) - body % 7, chunks);
            auto sent = passes_of("f", content, {body}, distinct_passes);
            std::shuffle(sent.begin(), sent.end(), random);
            // The manifest comes last, or somewhere among the pieces.
            packets heard, manifests;
            for (const auto& each : sent)
                if (each.header.kind == packet_kind::manifest)
                    manifests.push_back(each);
                else if (heard.size() < chunks)
                    heard.push_back(each);
            heard.insert(heard.end() - random() % 2 * chunks / 2, manifests.begin(),
                         manifests.end());
            memory_store store;
            CHECK(packets_needed(store, heard) > 0);
            CHECK(store.files["f"] == content);
            CHECK(store.drafts.empty());
        }
}

TEST_CASE("a file of several blocks takes at most 1.10 passes' packets, however they are lost")
{
    // Six blocks, so that its repair pieces are made ahead; the last row is not full.
    const auto content = random_text(3 * 20500 + 1, 3);
    const file_format format{file_id_size + 3};
    const size_t pass = passes_of("f", content, format, 1).size();
    const auto sent = passes_of("f", content, format, 4);
    std::mt19937 random(4);
    bool in_burst = false;
    const std::function<bool(size_t)> patterns[] = {
        [&](size_t) { return random() % 100 < 31; },
        [&](size_t i) { return i < 1.4 * pass || random() % 2; },
        [&](size_t) { return in_burst ^= random() % 500 == 0; },
        [&](size_t i) { return i % 3 == 0; },
    };
    for (const auto& is_lost : patterns) {
        packets heard;
        for (size_t i = 0; i < sent.size() && heard.size() < 1.10 * pass; i++)
            if (!is_lost(i))
                heard.push_back(sent[i]);
        memory_store store;
        CHECK(packets_needed(store, heard) > 0);
        CHECK(store.files["f"] == content);
    }

    memory_store store;
    CHECK(packets_needed(store, {sent.end() - pass, sent.end()}) == pass);
}

TEST_CASE("after sixteen passes the chunks come again, and without scratch room in every pass")
{
    const auto sent = passes_of("f", random_text(300, 1), {100}, 18);
    REQUIRE(sent.size() == 18 * 5);
    for (size_t i = 0; i < 2 * 5; i++)
        CHECK(sent[16 * 5 + i].body == sent[i].body);

    file_format format{file_id_size + 1};
    format.scratch = [](uint64_t) {
        return nullptr;
    };
    file_carousel carousel({{"f", std::make_shared<memory_file>(random_text(17000, 1))}}, format,
                           2);
    const auto plain = drain(carousel, format.body_size);
    memory_store store;
    CHECK(packets_needed(store, {plain.begin() + plain.size() / 2, plain.end()}) > 0);
    CHECK(carousel.status().file_warning.find("f is repeated without repair") == 0);
}

TEST_CASE("a fraction of a pass is shared by all files")
{
    std::vector<named_file> files;
    for (const size_t chunks : {9, 99})
        files.push_back({"f", std::make_shared<memory_file>(random_text(94 * chunks, 1))});
    file_carousel carousel(files, {100}, 1.3);
    const auto sent = drain(carousel, 100);
    REQUIRE(sent.size() == 13 + 130);
    CHECK(sent[110].body == sent[0].body);
    CHECK(sent[113].body == sent[10].body);
    CHECK_THROWS_AS(file_carousel(files, {100}, 0.5), std::invalid_argument);
}

TEST_CASE("runs that each hear a little, with or without the manifest, add up")
{
    std::mt19937 random(5);
    const auto content = random_text(93 * 40 - 5, 5);
    const file_key secret{1};
    for (int trial = 0; trial < 20; trial++) {
        auto sent = passes_of("f", content, {99, secret}, 4);
        std::shuffle(sent.begin(), sent.end(), random);
        memory_store whole, pieced;
        const size_t needed = packets_needed(whole, sent);
        for (size_t start = 0; start < needed; start += 7)
            packets_needed(pieced, {&sent[start], &sent[std::min(start + 7, needed)]});
        CHECK(pieced.files["f"] == content);
    }
}

TEST_CASE("a damaged byte of the saved state costs at most one piece")
{
    const auto content = random_text(94 * 10, 6);
    const auto sent = passes_of("f", content, {100}, 3);
    memory_store saved;
    packets_needed(saved, {sent.begin() + 7, sent.begin() + 17}); // 9 pieces
    const auto& [key, parts] = *saved.drafts.begin();
    for (size_t place = 7; place < parts.record.size() + parts.content.size(); place += 3) {
        std::string both = parts.record.bytes() + parts.content.bytes();
        both[place] ^= 0x10;
        memory_store store;
        store.drafts[key] = {memory_file(both.substr(parts.record.size())),
                             memory_file(both.substr(0, parts.record.size()))};
        packets_needed(store, {sent.begin() + 22, sent.begin() + 25}); // the manifest, and 2 more
        REQUIRE(store.files["f"] == content);
    }
}

TEST_CASE("a signature in many pieces is awaited, and a wrong piece of it is replaced")
{
    const file_key secret{1};
    const auto content = random_text(100, 7);
    const auto sent = passes_of("f", content, {16, secret}, 1);
    memory_store store;
    file_assembler assembler(store, 1, {public_key_of({2}), public_key_of(secret)});
    for (auto each : sent) {
        each.body[9] ^= each.header.kind == packet_kind::manifest && each.header.position == 11;
        CHECK(assembler.status().untrusted == (each.header.kind == packet_kind::chunk));
        assembler.add(each);
    }
    CHECK(store.drafts.empty());
    CHECK(assembler.add(sent[11]) == "f");
    CHECK(store.files["f"] == content);
    CHECK(assembler.status().untrusted == 0);
}

TEST_CASE("a signed manifest replayed in packets too small for its file does not bar the file")
{
    const file_key secret{1};
    const manifest large{2 * max_file_chunks, 0, "f"};
    auto bytes = serialize(large);
    const auto signature = sign(large, {}, secret);
    bytes.insert(bytes.end(), signature.begin(), signature.end());
    memory_store store;
    file_assembler assembler(store, 1, {public_key_of(secret)});
    for (const size_t chunk_size : {size_t{1}, bytes.size()})
        for (uint32_t index = 0; index * chunk_size < bytes.size(); index++) {
            stored_packet each{{packet_kind::manifest, index},
                               std::vector<uint8_t>(file_id_size + chunk_size)};
            write_big_endian(file_id(large), each.body.data(), file_id_size);
            std::copy_n(&bytes[index * chunk_size], chunk_size, &each.body[file_id_size]);
            assembler.add(each);
        }
    CHECK(assembler.status().refused == 1);
    CHECK(assembler.status().files.at(0).name == "f");
}

} // namespace
} // namespace gr::uep
