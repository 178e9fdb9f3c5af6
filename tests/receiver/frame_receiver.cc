// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame_receiver.h"

#include "channel/gaussian_noise.h"
#include "modem/scheme_encoder.h"
#include "scratch_folder.h"
#include "stored_packets.h"
#include "transport/multiplexer.h"
#include "transport/pdu_source.h"

#include <gnuradio/uep/presets.h>

#include <doctest/doctest.h>

#include <fstream>
#include <sstream>

namespace gr::uep
{
namespace
{

using symbol_frame = std::vector<std::complex<float>>;
using pdu_list = std::vector<std::vector<uint8_t>>;

/// The frames that carry these sources, after Gaussian noise of variance `n0`.
std::vector<symbol_frame> transmit(const scheme::sptr& description,
                                   std::vector<std::shared_ptr<packet_source>> sources, float n0,
                                   size_t count)
{
    sources.resize(description->layers());
    multiplexer packets(packet_layouts(*description), sources, true);
    std::vector<std::vector<uint8_t>> layers;
    std::vector<uint8_t*> bits;
    for (const packet_layout& layout : packets.layouts())
        bits.push_back(layers.emplace_back(layout.frame_bits()).data());
    gaussian_noise noise(1);
    std::vector<symbol_frame> frames(count, symbol_frame(description->frame_symbols()));
    for (symbol_frame& frame : frames) {
        packets.poll({});
        packets.write_frame(bits.data());
        scheme_encoder(description).encode(bits.data(), frame.data(), description->frame_periods());
        noise.add(frame.data(), frame.data(), frame.size(), n0);
    }
    return frames;
}

bool feed(frame_receiver& receiver, const frame_receiver::header& header, symbol_frame symbols)
{
    const bool known = receiver.begin_frame(header);
    if (known)
        receiver.submit(symbols, nullptr);
    while (receiver.full())
        receiver.work();
    return known;
}

std::future<scheme::sptr> at_once(scheme::sptr built)
{
    std::promise<scheme::sptr> answer;
    answer.set_value(std::move(built));
    return answer.get_future();
}

bool never() { return false; }

TEST_CASE("threads: frames become a file and PDUs with no scheduler, on any number of threads")
{
    const auto description = load_preset("psk8-block");
    const auto layouts = packet_layouts(*description);
    const std::string content = random_text(2000, 1);
    const auto file = std::make_shared<file_carousel>(
        std::vector<named_file>{{"a", std::make_shared<memory_file>(content)}},
        file_format{layouts[0].body_size()}, 1);
    const auto messages = std::make_shared<pdu_source>(layouts[2].body_size());
    pdu_list sent;
    for (uint8_t number = 0; number < 12; number++)
        messages->push({sent.emplace_back(700, number).data(), 700});
    const auto frames = transmit(description, {file, nullptr, messages}, 0.001f, 8);

    for (const unsigned threads : {1, 3}) {
        const scratch_folder scratch;
        destination where;
        where.folder = scratch.path;
        pdu_list received;
        delivery payloads(where, [&](unsigned layer, const arrivals& found) {
            CHECK((layer == 3 || found.pdus.empty()));
            received.insert(received.end(), found.pdus.begin(), found.pdus.end());
        });
        frame_monitor display;
        frame_receiver receiver({description}, payloads, threads, &display);
        for (size_t i = 0; i < frames.size(); i++)
            REQUIRE(
                feed(receiver, {description->identity(), i, frames[i].size(), 0.001}, frames[i]));
        receiver.finish();
        payloads.end_streams(never);
        payloads.drain();

        std::ostringstream saved;
        saved << std::ifstream(scratch.path + "/layer1/a", std::ios::binary).rdbuf();
        CHECK(saved.str() == content);
        CHECK(received == sent);
        CHECK(receiver.status().frames == 8);
        CHECK(*receiver.status().esn0_db == doctest::Approx(30));
        CHECK(display.latest_symbols().symbols.at(0) == frames[0][0]);
    }
}

TEST_CASE("missed frames, a skipped layer and the margins are in the receiver's status")
{
    const auto description = load_preset("psk8-block");
    const float n0 = 0.25f; // 6 dB, which is enough only for layer 1
    const symbol_frame frame = transmit(description, {}, n0, 1)[0];
    delivery payloads({});
    frame_receiver receiver({description}, payloads, 1);
    // Two frames are missed, and then another transmission begins.
    for (const uint64_t counter : {7, 8, 11, 0})
        feed(receiver, {description->identity(), counter, frame.size(), n0}, frame);
    receiver.finish();
    receiver.finish_margins();

    const receive_status status = receiver.status();
    CHECK(status.frames == 4);
    CHECK(status.frames_missed == 2);
    CHECK(status.layers.at(0).packets_ok == 4 * 2);
    CHECK(status.layers.at(0).packets_lost == 2 * 2);
    CHECK(status.layers.at(0).margin_db.value() > 0);
    CHECK(status.layers.at(2).skipped);
    CHECK(status.layers.at(2).packets_lost == 6 * 4);
    CHECK(status.layers.at(2).margin_db.value() < 0);
}

TEST_CASE("a receiver that cannot keep pace sheds every layer but the first")
{
    const auto description = load_preset("psk8-block");
    const symbol_frame frame = transmit(description, {}, 0.001f, 1)[0];
    delivery payloads({});
    frame_receiver receiver({description}, payloads, 1);
    CHECK_THROWS_AS(receiver.keep_pace(0), std::invalid_argument);
    receiver.keep_pace(1e15);
    uint64_t sent = 0;
    do
        feed(receiver, {description->identity(), sent++, frame.size(), 0.001}, frame);
    while (!receiver.status().layers.at(1).shed && sent < 100000);

    const receive_status status = receiver.status();
    CHECK(status.layers[0].packets_ok == 2 * sent);
    CHECK(status.layers[1].frames_shed == 1);
    CHECK(status.layers[2].frames_shed > 1);
    CHECK(!status.layers[2].skipped);
}

TEST_CASE("a frame is unknown until its scheme is announced, and also if its length is wrong")
{
    const auto description = load_preset("psk8-block");
    const uint32_t identity = description->identity();
    const symbol_frame frame = transmit(description, {}, 0.001f, 1)[0];
    delivery payloads({});
    frame_receiver receiver({}, payloads, 1);
    std::vector<std::string> asked;
    receiver.schemes().set_reader(
        [&](uint32_t, const std::string& text) {
            asked.push_back(text);
            return at_once(description);
        },
        never);

    CHECK(!feed(receiver, {identity, 0, frame.size(), 0.001}, frame));
    CHECK(receiver.status().unknown_scheme == identity);
    for (const uint64_t counter : {1, 2})
        CHECK(feed(receiver, {identity, counter, frame.size(), 0.001, "text"}, frame));
    CHECK(!receiver.status().unknown_scheme);
    CHECK(!feed(receiver, {identity, 3, frame.size() - 1, 0.001}, frame));
    CHECK(asked == std::vector<std::string>{"text"});
    CHECK(receiver.status().frames == 2);
    CHECK(receiver.status().frames_unknown == 2);
}

TEST_CASE("a reader that fails, gives another scheme or never answers teaches nothing")
{
    const auto description = load_preset("psk8-block");
    std::promise<scheme::sptr> silent;
    const known_schemes::reader readers[] = {
        [](auto&&...) -> std::future<scheme::sptr> { throw std::runtime_error("no"); },
        [](auto&&...) { return at_once(load_preset("broadcast-2")); },
        [&](auto&&...) {
            return silent.get_future();
        }};
    for (const auto& reader : readers) {
        known_schemes schemes({});
        schemes.set_reader(reader, [] { return true; });
        CHECK(!schemes.learn(description->identity(), "text"));
        CHECK(!schemes.find(description->identity()));
    }
}

} // namespace
} // namespace gr::uep
