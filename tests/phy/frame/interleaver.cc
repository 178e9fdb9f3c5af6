// SPDX-License-Identifier: GPL-3.0-or-later
#include "../air.h"
#include "phy/frame/deinterleaver.h"

#include <doctest/doctest.h>

#include <numeric>

using namespace gr::uep;
using namespace gr::uep::phy;

namespace
{

constexpr uint32_t length = 16391;

struct air_frame {
    frame_header header;
    samples symbols;
    float n0 = 0.1f;
    bool header_lost = false;
};

using air_frames = std::vector<air_frame>;

/// A waveform that only keeps what it is given.
struct recorder final : waveform_transmitter {
    explicit recorder(air_frames& kept) : frames(kept) {}
    double level_db() const override { return 0; }
    void begin_frame(const frame_header& header) override { frames.push_back({header, {}}); }
    void push(planar_in payload, size_t count) override
    {
        for (size_t i = 0; i < count; i++)
            frames.back().symbols.push_back(payload[i]);
    }
    void flush() override {}
    size_t pull(sample*, size_t) override { return 0; }

    air_frames& frames;
};

/// A symbol whose value encodes its frame and its position.
sample label(size_t frame, size_t place) { return {-1.f - frame, 1.f + place}; }

air_frames sent(size_t frames, uint32_t depth, uint32_t identity = 7, uint32_t counter = 0)
{
    samples symbols;
    for (size_t i = 0; i < frames * length; i++)
        symbols.push_back(label(counter + i / length, i % length));
    air_frames air;
    pass_through(framer(std::make_unique<recorder>(air), {length, counter, identity, depth}),
                 symbols);
    return air;
}

struct listener {
    deinterleaver kernel;
    std::vector<uint32_t> counters;
    std::vector<double> shares;   // the share of each frame's symbols that is not erased
    std::vector<float> variances; // of the last frame's symbols
    size_t wrong = 0;
    size_t steady = 0;

    void collect()
    {
        while (const auto frame = kernel.next()) {
            counters.push_back(frame->header.counter);
            steady += !frame->reliabilities;
            variances.clear();
            for (size_t i = 0; i < length; i++) {
                const float reliability = frame->reliabilities ? frame->reliabilities[i] : 1;
                if (reliability == 0)
                    continue;
                variances.push_back(frame->n0 / reliability);
                const sample expected = label(counters.back(), i);
                wrong += frame->symbols[i] != expected &&
                         frame->symbols[i] != expected - float(interleaved_counter_modulus);
            }
            shares.push_back(double(variances.size()) / length);
        }
    }

    listener& hear(const air_frames& air, size_t first = 0, size_t end = SIZE_MAX)
    {
        planar_buffer symbols(length);
        for (size_t i = first; i < std::min(end, air.size()); i++) {
            for (size_t k = 0; k < length; k++)
                symbols.data().set(k, air[i].symbols[k]);
            kernel.add({air[i].header, {}, symbols.data(), air[i].n0, nullptr, air[i].header_lost});
            collect();
        }
        return *this;
    }

    listener& wait(double frames)
    {
        kernel.note_silence(frames * length);
        collect();
        return *this;
    }
};

std::vector<uint32_t> run_of(uint32_t first, size_t count)
{
    std::vector<uint32_t> numbers(count);
    std::iota(numbers.begin(), numbers.end(), first);
    return numbers;
}

} // namespace

TEST_CASE("any run of symbols is spread evenly over the interleaver's span")
{
    for (const uint32_t depth : {2, 16, 21, 89, 560}) {
        const interleaver_branches branches(length, depth);
        std::vector<size_t> delays(length);
        for (size_t branch = 0; branch < depth; branch++)
            for (size_t i = 0; i < branches.size(branch); i++)
                delays[branches.routes_of(branch)[i].coded] = branch;
        // Count the symbols that get the shorter half of the delays. With random delays, the
        // count's standard deviation would be 4 in a word of 64, and 44 in one of 7680.
        for (const size_t word : {16, 64, 7680})
            for (size_t first = 0; first + word <= length; first += word) {
                const auto early = std::count_if(&delays[first], &delays[first] + word,
                                                 [&](size_t delay) { return delay < depth / 2; });
                REQUIRE(std::abs(early - double(word) * (depth / 2) / depth) < (word > 64 ? 5 : 3));
            }
    }
}

TEST_CASE("every frame comes out whole, as soon as its last part is in, and no filler follows")
{
    for (const uint32_t depth : {0, 1, 2, 9})
        for (const size_t frames : {1, 12}) {
            const air_frames air = sent(frames, depth);
            const size_t delay = std::max(depth, 1u) - 1;
            REQUIRE(air.size() == frames + delay);
            listener got;
            for (size_t i = 0; i < air.size(); i++) {
                CHECK(air[i].header.tail == (i >= frames));
                CHECK(got.hear(air, i, i + 1).counters.size() + delay == std::max(i + 1, delay));
            }
            CHECK(got.wait(INFINITY).counters == run_of(0, frames));
            CHECK(got.steady == frames);
            CHECK(got.wrong == 0);
        }
}

TEST_CASE("lost frames become erasures, and noisy ones count for less")
{
    air_frames air = sent(10, 10);
    air[18].n0 = 2;
    listener got;
    got.hear(air, 0, 7).hear(air, 9);
    REQUIRE(got.counters == run_of(0, 10));
    CHECK(got.wrong == 0);
    for (size_t i = 0; i < 10; i++)
        CHECK(got.shares[i] == doctest::Approx(i < 8 ? 0.8 : i < 9 ? 0.9 : 1).epsilon(1e-3));
    CHECK(std::accumulate(got.variances.begin(), got.variances.end(), 0.0) / length ==
          doctest::Approx(0.9 * 0.1 + 0.1 * 2).epsilon(1e-3));
}

TEST_CASE("a late joiner gets the frames under way, and the counter may wrap")
{
    const uint32_t first = interleaved_counter_modulus - 15;
    listener got;
    got.hear(sent(20, 10, 7, first), 12);
    REQUIRE(got.counters.size() == 16);
    CHECK(got.counters.front() == first + 4);
    CHECK(got.shares.front() == doctest::Approx(0.2).epsilon(1e-3));
    CHECK(got.counters.back() == 4);
    CHECK(got.shares.back() == 1);
    CHECK(got.wrong == 0);
}

TEST_CASE("when the signal stops, what is held comes out by the clock")
{
    const air_frames air = sent(20, 10);
    listener killed;
    CHECK(killed.hear(air, 0, 12).wait(3).counters == run_of(0, 3));
    CHECK(killed.wait(30).counters == run_of(0, 11));
    CHECK(killed.wrong == 0);

    listener faded;
    CHECK(faded.hear(air, 0, air.size() - 1).wait(6).counters == run_of(0, 20));
}

TEST_CASE("filler is not taken for a frame when the tail's first headers are lost")
{
    air_frames air = sent(5, 10);
    air[5].header.tail = false;
    air[5].header_lost = true;
    CHECK(listener().hear(air, 0, 6).hear(air, 8).wait(INFINITY).counters == run_of(0, 5));
}

TEST_CASE("a restart, another scheme or another depth never mixes two transmissions")
{
    const air_frames before = sent(6, 4);
    for (const air_frames& after : {sent(9, 4), sent(9, 4, 8), sent(9, 5), sent(9, 0)})
        for (const size_t heard : {size_t{6}, before.size()}) {
            listener got;
            got.hear(before, 0, heard).hear(after);
            std::vector<uint32_t> expected = run_of(0, 6);
            for (const uint32_t counter : run_of(0, 9))
                expected.push_back(counter);
            CHECK(got.counters == expected);
            CHECK(std::count(got.shares.begin() + 6, got.shares.end(), 1.0) == 9);
            CHECK(got.wrong == 0);
        }
}

TEST_CASE("headers that each claim the deepest interleaver bring no frames to decode")
{
    air_frames air = sent(12, 0);
    for (uint32_t i = 0; i < air.size(); i++)
        air[i].header = {length, 5000 + i, i, max_depth(length)};
    CHECK(listener().hear(air).wait(INFINITY).counters.empty());
}

TEST_CASE("an announcement passes between interleaved frames")
{
    const air_frames air = sent(6, 4);
    listener got;
    got.hear(air, 0, 5);
    const planar_buffer symbols(announcement_payload);
    got.kernel.add({{announcement_payload, 5, 1}, {}, symbols.data(), 1, nullptr});
    CHECK(got.kernel.next().value().header.is_announcement());
    CHECK(!got.kernel.next());
    CHECK(got.hear(air, 5).counters == run_of(0, 6));
    CHECK(got.steady == 6);
}
