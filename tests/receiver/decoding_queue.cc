// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/decoding_queue.h"

#include "channel/gaussian_noise.h"
#include "modem/scheme_encoder.h"

#include <gnuradio/uep/presets.h>

#include <doctest/doctest.h>

#include <cmath>

using namespace gr::uep;

namespace
{

using layer_bits = std::vector<std::vector<uint8_t>>;

struct sent_frame {
    layer_bits layers;
    std::vector<std::complex<float>> symbols;
};

sent_frame make_frame(const scheme::sptr& description, gaussian_noise& random, float n0)
{
    sent_frame made{{}, std::vector<std::complex<float>>(description->frame_symbols())};
    std::vector<const uint8_t*> bits;
    for (const size_t count : description->layer_bits()) {
        for (uint8_t& bit : made.layers.emplace_back(count * description->frame_periods()))
            bit = random.bits() & 1;
        bits.push_back(made.layers.back().data());
    }
    scheme_encoder(description)
        .encode(bits.data(), made.symbols.data(), description->frame_periods());
    random.add(made.symbols.data(), made.symbols.data(), made.symbols.size(), n0);
    return made;
}

std::shared_ptr<selective_decoder> make_decoder(const scheme::sptr& description)
{
    return std::make_shared<selective_decoder>(description, std::vector<size_t>{3840, 3840});
}

const decoding_queue::frame& next(decoding_queue& queue, uint32_t delivered)
{
    while (!queue.work()) {
    }
    return queue.pop(delivered);
}

} // namespace

TEST_CASE("frames leave the decoding queue in order, whatever the threads and the guesses")
{
    const auto description = load_preset("broadcast-2");
    for (const unsigned threads : {1, 4}) {
        gaussian_noise random(1);
        decoding_queue queue(threads);
        const auto decoder = make_decoder(description);
        std::deque<layer_bits> expected;
        const auto check_oldest = [&] {
            // At the stated n0, layer 2 is decoded only if it delivered in the frame before.
            const uint32_t delivered = random.bits() & 2;
            if (!delivered)
                expected.front()[1].clear();
            CHECK(next(queue, delivered).layers == expected.front());
            expected.pop_front();
        };
        for (int frame = 0; frame < 14; frame++) {
            if (queue.full())
                check_oldest();
            sent_frame sent = make_frame(description, random, 0.005f);
            decoder->decode({sent.symbols.data(), sent.symbols.size(), 0.16f}, 3,
                            expected.emplace_back());
            CHECK(expected.back()[0] == sent.layers[0]);
            queue.push(decoder, sent.symbols, 0.16f, nullptr, random.bits() & 2, 2);
        }
        while (!expected.empty())
            check_oldest();
        CHECK(!queue.work());
    }
}

TEST_CASE("a layer above the limit is shed, unless it is hopeless anyway")
{
    const auto description = load_preset("broadcast-2");
    gaussian_noise random(2);
    decoding_queue queue(1);
    for (const float n0 : {0.01f, 0.5f}) {
        sent_frame sent = make_frame(description, random, n0);
        queue.push(make_decoder(description), sent.symbols, n0, nullptr, 0, 1);
        const auto& frame = next(queue, 0);
        CHECK(frame.layers == layer_bits{sent.layers[0], {}});
        CHECK(frame.shed == (n0 < 0.1f ? 2 : 0));
    }
}

TEST_CASE("skipping lost causes costs no word that would have been right")
{
    const auto description = load_preset("broadcast-2");
    const float n0 = std::pow(10.f, -1.31f); // half of the second level's words fail
    const size_t bits = description->layer_bits()[1], second_level = 3226;
    gaussian_noise random(3);
    scheme_decoder thorough(description);
    const auto selective = make_decoder(description);
    int right = 0, skipped = 0;
    for (int frame = 0; frame < 4; frame++) {
        const sent_frame sent = make_frame(description, random, n0);
        layer_bits all = sent.layers, some;
        uint8_t* const layers[] = {all[0].data(), all[1].data()};
        thorough.decode(sent.symbols.data(), description->frame_periods(), n0, layers);
        selective->decode({sent.symbols.data(), sent.symbols.size(), n0}, 3, some);
        for (size_t first = 0; first < all[1].size(); first += bits) {
            const auto third_level = [&](const layer_bits& of) {
                return std::vector(of[1].data() + first + second_level,
                                   of[1].data() + first + bits);
            };
            const bool is_right = third_level(all) == third_level(sent.layers);
            CHECK((third_level(some) == third_level(sent.layers)) == is_right);
            right += is_right;
            skipped += third_level(some) == std::vector<uint8_t>(bits - second_level);
        }
    }
    CHECK(right > 0);
    CHECK(skipped > 0);
}
