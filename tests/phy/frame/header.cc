// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/gaussian_noise.h"
#include "phy/frame/frame_counter.h"
#include "phy/frame/header_code.h"

#include <doctest/doctest.h>

#include <algorithm>

using namespace gr::uep;
using namespace gr::uep::phy;

TEST_CASE("a header survives packing, and no single error passes its checksum")
{
    const frame_header some_header{16391, counter_modulus - 1, 0xdeadbeef};
    header_bytes bytes = pack_header(some_header);
    const parsed_header parsed = parse_header(bytes.data(), bytes.size());
    REQUIRE(parsed.verdict == header_verdict::valid);
    CHECK(parsed.fields.payload_symbols == some_header.payload_symbols);
    CHECK(parsed.fields.counter == some_header.counter);
    CHECK(parsed.fields.scheme_identity == some_header.scheme_identity);

    CHECK(parse_header(nullptr, 0).verdict == header_verdict::corrupt);
    CHECK(parse_header(bytes.data(), 11).verdict == header_verdict::corrupt);
    for (size_t bit = 0; bit < 8 * bytes.size(); bit++) {
        bytes[bit / 8] ^= 1 << bit % 8;
        CHECK(parse_header(bytes.data(), bytes.size()).verdict == header_verdict::corrupt);
        bytes[bit / 8] ^= 1 << bit % 8;
    }
}

TEST_CASE("a header carries any rounded depth, up to the span that bounds a receiver's memory")
{
    for (uint32_t frames = 1; frames < 2200; frames++) {
        const uint32_t depth = round_depth(frames);
        REQUIRE((depth >= frames && depth < 1.032 * frames));
        const header_bytes bytes = pack_header({16384, 65535, 7, depth, frames % 2 == 0});
        const parsed_header parsed = parse_header(bytes.data(), bytes.size());
        REQUIRE((parsed.verdict == header_verdict::valid) == (depth <= 2048));
        if (depth <= 2048)
            REQUIRE((parsed.version == 2 && parsed.fields.interleaver_depth == depth &&
                     parsed.fields.tail == (frames % 2 == 0) && parsed.fields.next().counter == 0));
    }
}

TEST_CASE("at Es/N0 -6 dB a list finds headers that plain cancellation misses")
{
    gaussian_noise noise(1);
    header_decoder decoder;
    int plain_errors = 0, list_errors = 0;
    for (uint32_t counter = 0; counter < 300; counter++) {
        const header_bytes sent = pack_header({16384, counter, 7});
        header_values received = encode_header(sent);
        for (float& value : received)
            value += std::sqrt(2.f) * noise.normal();
        plain_errors += decoder.decode(received, 1).front() != sent;
        const auto list = decoder.decode(received, header_decoder::max_list);
        list_errors += std::find(list.begin(), list.end(), sent) == list.end();
    }
    CHECK(plain_errors > 15);
    CHECK(list_errors < 9);
}

TEST_CASE("a list finds headers, but another version is believed only from the first try")
{
    gaussian_noise noise(1);
    header_decoder decoder;
    int listed_only[2] = {};
    for (uint32_t counter = 0; counter < 200; counter++) {
        // Version 3 is known only where announcements are joined to frames.
        const header_bytes sent = pack_header({16384, counter, 7, 0, false, true});
        header_values received = encode_header(sent);
        for (float& value : received)
            value += 1.6f * noise.normal();
        const bool first_try = decoder.decode(received, 1).front() == sent;
        const parsed_header known = decoder.read(received, true), other = decoder.read(received);
        if (first_try)
            REQUIRE((known.fields.announces && other.verdict == header_verdict::other_version));
        listed_only[0] += !first_try && known.verdict == header_verdict::valid;
        listed_only[1] += !first_try && other.verdict != header_verdict::corrupt;
    }
    CHECK(listed_only[0] > 20);
    CHECK(listed_only[1] == 0);
}

TEST_CASE("gaps in the counter are losses, across its wrap too, but a restart is none")
{
    frame_counter counts;
    for (const uint32_t counter : {counter_modulus - 2, counter_modulus - 1, 2u})
        counts.add({16384, counter, 7});
    CHECK(counts.counter == counter_modulus + 2);
    CHECK(counts.frames_lost == 2);
    counts.add({16384, 0, 7});
    counts.add({16384, 9, 8});
    CHECK(counts.counter == 9);
    CHECK(counts.frames == 5);
    CHECK(counts.frames_lost == 2);
}
