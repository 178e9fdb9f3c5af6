// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/convolutional_code.h>

#include "modem/simd_targets.h"

#include <doctest/doctest.h>

#include <limits>
#include <random>
#include <stdexcept>

using namespace gr::uep;

namespace
{

const std::vector<convolutional_parameters> shapes = {
    {{03, 02}, 1, 1, 9, {}, false, true, false},
    {{07, 05}, 2, 1, 40, {}, true, true, false},
    {{0133, 0171}, 6, 1, 99, {3, 1, 2}, false, true, false},
    {{0133, 0171}, 6, 1, 8, {}, true, false, false},
    {{0557, 0663, 0711, 0765, 0671, 0513, 0473, 0657}, 8, 1, 21, {}, false, true, false},
    {{010, 075, 023}, 4, 2, 32, {}, true, true, true},
};

std::vector<float> certain(const code& component, const std::vector<uint8_t>& words, float size)
{
    std::vector<float> soft;
    const unsigned group = component.metric_bits();
    for (size_t first = 0; first < words.size(); first += group) {
        unsigned label = 0;
        for (unsigned i = 0; i < group; ++i)
            label = label << 1 | words[first + i];
        for (unsigned value = group == 1 ? 1 : 0; value < 1u << group; ++value)
            soft.push_back(value == label ? size : -size);
    }
    return soft;
}

} // namespace

TEST_CASE("a convolutional encoder's impulse response spells its generators")
{
    const convolutional_code code({{07, 05}, 2, 1, 4, {}, false, false, false});
    const uint8_t message[] = {1, 0};
    std::vector<uint8_t> word(code.length());
    code.encode(message, word.data(), 1);
    CHECK(word == std::vector<uint8_t>{1, 1, 1, 0, 1, 1, 0, 0});
}

TEST_CASE("the Viterbi decoder returns clean words at any scale, on every target")
{
    std::mt19937 random(1);
    constexpr size_t count = 35;
    for (const auto& shape : shapes) {
        const convolutional_code code(shape);
        std::vector<uint8_t> message(count * code.dimension()), words(count * code.length());
        for (auto& bit : message)
            bit = random() & 1;
        code.encode(message.data(), words.data(), count);
        const auto decoder = code.make_decoder();
        for (const auto& target : simd_targets()) {
            force_simd_target(target);
            for (const float size : {1e-20f, std::numeric_limits<float>::max()}) {
                std::vector<uint8_t> info(message.size()), found(words.size());
                decoder->decode(certain(code, words, size).data(), info.data(), found.data(),
                                count);
                CHECK(info == message);
                CHECK(found == words);
            }
        }
        force_simd_target("");
    }
}

TEST_CASE("on noise alone the Viterbi decoder still returns the word of its message")
{
    std::mt19937 random(2);
    std::cauchy_distribution<float> wild;
    constexpr size_t count = 5;
    for (const auto& shape : shapes) {
        const convolutional_code code(shape);
        std::vector<float> soft(count * code.soft_length());
        for (size_t i = code.soft_length(); i < soft.size(); ++i) // the first word is all erased
            soft[i] = wild(random);
        std::vector<uint8_t> info(count * code.dimension()), found(count * code.length());
        code.make_decoder()->decode(soft.data(), info.data(), found.data(), count);
        std::vector<uint8_t> words(found.size());
        code.encode(info.data(), words.data(), count);
        CHECK(found == words);
    }
}

TEST_CASE("convolutional codes that cannot exist are refused")
{
    const std::vector<convolutional_parameters> wrong = {
        {{07}, 2, 1, 40, {}, false, true, false},
        {{07, 015}, 2, 1, 40, {}, false, true, false},
        {{07, 05}, 2, 1, 2, {}, false, true, false},
        {{07, 05}, 2, 1, 41, {3, 1}, false, true, false},
        {{07, 05}, 2, 1, 40, {3, 0}, false, true, false},
        {{07, 05}, 2, 1, 39, {}, true, true, false},
        {{07, 05}, 40, 1, 99, {}, false, true, false},
    };
    for (const auto& shape : wrong)
        CHECK_THROWS_AS(convolutional_code{shape}, std::invalid_argument);
}
