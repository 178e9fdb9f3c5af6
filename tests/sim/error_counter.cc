// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/error_counter.h"

#include <gnuradio/uep/block_code.h>

#include <doctest/doctest.h>

#include <cmath>

using namespace gr::uep;

TEST_CASE("error counts follow theory, however the periods are split")
{
    const level plain{make_block_code({{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, 0), 1, {{1, 3}}};
    const auto bpsk = std::make_shared<scheme>(std::vector<slot>{{{-1.f, 1.f}, {plain}, 3}});
    for (const bool faded : {false, true}) {
        error_counter counter(bpsk, metric::exact, faded ? std::optional(0.f) : std::nullopt);
        const auto bit_errors = [&](uint64_t first, uint64_t last) {
            uint64_t total = 0;
            for (const error_counts& batch : counter.count(1, 1.f, first, last, 1))
                total += batch.bit_errors;
            return total;
        };
        const uint64_t periods = 20'000, whole = bit_errors(0, periods);
        CHECK(whole == bit_errors(7001, periods) + bit_errors(0, 7001));
        const double expected = faded ? (1 - std::sqrt(0.5)) / 2 : std::erfc(1.0) / 2;
        CHECK(std::abs(whole / (3.0 * periods) / expected - 1) < 0.05);
    }
}
