// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/weight_enumerator.h"

#include <doctest/doctest.h>

using namespace gr::uep;

TEST_CASE("the weights of all words are binomial, in one limb and in two")
{
    constexpr size_t rows = 12;
    for (const size_t length : {size_t{12}, size_t{70}}) {
        std::vector<uint8_t> generator(rows * length), marked(length, 1);
        for (size_t row = 0; row < rows; row++)
            generator[row * length + length - 1 - row] = 1;
        const auto totals = enumerate_weights(generator.data(), rows, length, marked.data());
        uint64_t ways = 1;
        for (size_t weight = 0; weight <= rows; weight++) {
            CHECK(totals.words[weight] == ways);
            CHECK(totals.marked_ones[weight] == ways * weight);
            ways = ways * (rows - weight) / (weight + 1);
        }
    }
}
