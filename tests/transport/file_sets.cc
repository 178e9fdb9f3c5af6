// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/output_folder.h"
#include "scratch_folder.h"
#include "stored_packets.h"
#include "transport/set_assembler.h"
#include "util/byte_order.h"

#include <doctest/doctest.h>

#include <random>

namespace gr::uep
{
namespace
{

using contents = std::map<std::string, std::string>;
constexpr size_t body = 46, chunk = body - file_id_size;

contents files_of(size_t count, size_t largest)
{
    std::mt19937 random(1);
    contents files;
    for (size_t i = 0; i < count; i++)
        files[std::to_string(i)] = random_text(random() % largest, i);
    return files;
}

void hear(set_assembler& assembler, const packet& heard)
{
    assembler.add(heard);
    while (assembler.has_work())
        assembler.work();
}

TEST_CASE("file sets: 1.3 passes bring every file through 15% of loss, at random and in bursts")
{
    // The second set has several blocks, and its repair pieces are made ahead.
    for (const auto& files : {files_of(10000, 50), files_of(300, 5000)}) {
        const auto sent = passes_of_set(files, {body}, 1.3);
        CHECK(sent.size() ==
              doctest::Approx(1.3 * passes_of_set(files, {body}, 1).size()).epsilon(0.001));
        for (const size_t burst : {1, 30}) {
            std::mt19937 random(2);
            memory_store store;
            set_assembler assembler(store, 1);
            bool lost = false;
            for (size_t i = 0; i < sent.size(); i++) {
                lost = i % burst == 0 ? random() % 100 < 15 : lost;
                if (!lost)
                    hear(assembler, sent[i]);
                const bool looks_whole = i % 97 == 0 && !store.files.empty() &&
                                         !assembler.status().list_awaited &&
                                         assembler.status().missing == 0;
                REQUIRE((!looks_whole || store.files.size() == files.size()));
            }
            CHECK((store.files == files));
            CHECK(store.drafts.empty());
            CHECK(assembler.status().listed == files.size());
            CHECK(assembler.status().missing == 0);
        }
    }
}

TEST_CASE("file sets: a receiver that knows no list gets every file from one pass")
{
    const auto files = files_of(50, 500);
    memory_store store;
    file_assembler assembler(store, 1);
    for (const auto& each : passes_of_set(files, {body, file_key{1}}, 1))
        if (each.header.kind <= packet_kind::repair)
            assembler.add(each);
    CHECK((store.files == files));
}

TEST_CASE("file sets: a listener that has missed the first pass gets all from the second")
{
    const auto files = files_of(40, 900);
    const file_key secret{1};
    const auto sent = passes_of_set(files, {body, secret}, 2);
    for (const file_key& trusted : {secret, file_key{2}}) {
        memory_store store;
        set_assembler assembler(store, 1, {public_key_of(trusted)});
        for (size_t i = sent.size() / 2; i < sent.size(); i++)
            hear(assembler, sent[i]);
        CHECK((store.files == (trusted == secret ? files : contents())));
        CHECK(assembler.status().list_awaited == (trusted != secret));
        CHECK(store.drafts.empty());
    }
}

TEST_CASE("file sets: without room for joint repair, that is reported and own repair finishes")
{
    const auto files = files_of(20, 900);
    const auto sent = passes_of_set(files, {body}, 3);
    memory_store store;
    store.max_size = 1000;
    set_assembler assembler(store, 1);
    for (size_t i = 40; i < sent.size(); i++) {
        hear(assembler, sent[i]);
        if (i == sent.size() * 2 / 3)
            CHECK(assembler.status().unrepairable > 0);
    }
    CHECK((store.files == files));
}

TEST_CASE("file sets: whenever the list is worked through, it takes no room from an arriving file")
{
    const contents files{
        {"a", random_text(1000, 1)}, {"b", random_text(1000, 2)}, {"c", random_text(1000, 3)}};
    const auto sent = passes_of_set(files, {body}, 1);
    for (size_t busy_until = 0; busy_until < sent.size(); busy_until += 5) {
        scratch_folder scratch;
        output_folder folder(scratch.path, 2500, 10);
        set_assembler assembler(folder, 1);
        for (size_t i = 0; i < sent.size(); i++) {
            if (i < busy_until)
                assembler.add(sent[i]);
            else
                hear(assembler, sent[i]);
        }
        CHECK(assembler.status().finished == 2);
    }
}

TEST_CASE("file sets: a finished file that has been changed since does not spoil the repair")
{
    auto files = files_of(20, 900);
    const auto sent = passes_of_set(files, {body}, 2);
    memory_store store;
    set_assembler assembler(store, 1);
    for (size_t i = 0; i < sent.size(); i++) {
        if (i == sent.size() / 3)
            files["0"][0] = store.files.at("0")[0] ^= 1;
        if (i % 50 != 49)
            hear(assembler, sent[i]);
    }
    CHECK((store.files == files));
    CHECK(assembler.status().corrupt == 0);
}

TEST_CASE("file sets: beyond the limit the least complete files are deleted, and counted")
{
    memory_store store;
    file_assembler assembler(store, 1);
    const auto real = one_pass("real", random_text(3 * chunk, 1), body);
    for (size_t i = 0; i < 3; i++)
        assembler.add(real[i]);
    stored_packet junk{{packet_kind::chunk, 0}, std::vector<uint8_t>(body)};
    for (size_t id = 0; id < 15000; id++) {
        write_big_endian(id, junk.body.data(), file_id_size);
        assembler.add(junk);
    }
    CHECK(store.drafts.size() <= file_assembler::max_unfinished);
    CHECK(store.drafts.size() + assembler.status().evicted == 15001);
    CHECK(assembler.add(real[3]) == "real");
}

TEST_CASE("file sets: wherever an endless file starts, one pass of it is enough")
{
    for (const size_t chunks : {1, 2, 300, 20500}) {
        const auto content = random_text(3 * chunks - 1, 1);
        for (const double start : {0.97, 7.31, 15.999}) {
            file_format format{file_id_size + 3};
            format.start_pass = start;
            const auto sent = passes_of("f", content, format, 1);
            CHECK(sent.size() == one_pass("f", content, format.body_size).size());
            memory_store store;
            set_assembler assembler(store, 1);
            for (const auto& each : sent)
                hear(assembler, each);
            CHECK((store.files["f"] == content));
        }
    }
}

} // namespace
} // namespace gr::uep
