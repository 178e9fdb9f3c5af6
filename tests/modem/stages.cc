// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/gaussian_noise.h"
#include "modem/parallel_stages.h"
#include "modem/scheme_decoder.h"
#include "modem/scheme_encoder.h"
#include "modem/simd_targets.h"

#include <gnuradio/uep/block_code.h>
#include <gnuradio/uep/trellis_decoded_code.h>

#include <doctest/doctest.h>

#include <cmath>
#include <numeric>

using namespace gr::uep;

namespace
{

using bit_vector = std::vector<uint8_t>;

bit_vector random_bits(gaussian_noise& random, size_t count)
{
    bit_vector bits(count);
    for (uint8_t& bit : bits)
        bit = random.bits() >> 63;
    return bits;
}

/// A random generator matrix [P | I], so that the message is not at the start of the code word.
std::vector<bit_vector> random_generator(gaussian_noise& random, size_t n, size_t k)
{
    std::vector<bit_vector> rows;
    for (size_t row = 0; row < k; row++) {
        rows.push_back(random_bits(random, n - k));
        rows.back().resize(n);
        rows.back()[n - k + row] = 1;
    }
    return rows;
}

bit_vector most_likely_message(const code& tried, const std::vector<float>& soft)
{
    bit_vector best, message(tried.dimension()), word(tried.length());
    double best_score = -INFINITY;
    for (size_t value = 0; value < size_t{1} << message.size(); value++) {
        for (size_t i = 0; i < message.size(); i++)
            message[i] = value >> i & 1;
        tried.encode(message.data(), word.data(), 1);
        const double score = std::inner_product(word.begin(), word.end(), soft.begin(), 0.0);
        if (score > best_score)
            best_score = score, best = message;
    }
    return best;
}

void check_against_brute_force(const code& tried, gaussian_noise& random)
{
    const auto worker = tried.make_decoder();
    for (int trial = 0; trial < 10; trial++) {
        std::vector<float> soft(tried.length());
        for (float& value : soft)
            value = random.normal();
        bit_vector message(tried.dimension()), word(tried.length());
        worker->decode(soft.data(), message.data(), word.data(), 1);
        CHECK(message == most_likely_message(tried, soft));
    }
}

/// Gray-labelled QPSK, whose two levels are independent.
scheme::sptr two_levels(gaussian_noise& random)
{
    const float a = std::sqrt(0.5f);
    const level first{make_block_code(random_generator(random, 35, 6), 2), 1, {{1, 6}}, 0};
    const level second{make_block_code(random_generator(random, 7, 4), 2), 1, {{2, 4}}, 0};
    const slot only{{{-a, -a}, {-a, a}, {a, -a}, {a, a}}, {first, second}, 35};
    return std::make_shared<scheme>(std::vector<slot>{only});
}

} // namespace

TEST_CASE("an order above k is maximum likelihood on every SIMD target")
{
    gaussian_noise random(1);
    const std::pair<size_t, size_t> sizes[] = {{2, 1},  {9, 1},  {7, 4},   {24, 5},
                                               {64, 5}, {65, 3}, {130, 4}, {1024, 2}};
    for (const auto& target : simd_targets()) {
        force_simd_target(target);
        for (const auto& [n, k] : sizes)
            check_against_brute_force(*make_block_code(random_generator(random, n, k), 5), random);
    }
    force_simd_target("");
}

TEST_CASE("the minimal trellis is maximum likelihood")
{
    gaussian_noise random(2);
    for (size_t n = 1; n < 20; n++)
        check_against_brute_force(
            *make_trellis_decoded_code(random_generator(random, n, (n + 2) / 3)), random);
}

TEST_CASE("unusable generators and schemes are refused")
{
    CHECK_THROWS_AS(make_block_code({}, 1), std::invalid_argument);
    CHECK_THROWS_AS(make_block_code({{1, 1}, {1, 1}}, 1), std::invalid_argument);
    CHECK_THROWS_AS(make_block_code({{1, 1}, {1}}, 1), std::invalid_argument);
    const level plain{make_block_code({{1, 1}}, 1), 1, {{1, 1}}};
    CHECK_THROWS_AS(scheme({slot{{-1, 1}, {plain}, 3}}), std::invalid_argument);
    CHECK_THROWS_AS(scheme({slot{{-1, 1, 2}, {plain}, 2}}), std::invalid_argument);
    CHECK_THROWS_AS(scheme({slot{{-1, NAN}, {plain}, 2}}), std::invalid_argument);
}

TEST_CASE("threads: the parallel stages decide as the multistage decoder does")
{
    gaussian_noise random(3);
    const auto description = two_levels(random);
    parallel_stages parallel(description, metric::exact);
    for (const size_t periods : {1, 3, 500, 2}) {
        const auto first = random_bits(random, 6 * periods);
        const auto second = random_bits(random, 20 * periods);
        const uint8_t* sent[] = {first.data(), second.data()};
        std::vector<std::complex<float>> symbols(35 * periods);
        scheme_encoder(description).encode(sent, symbols.data(), periods);
        random.add(symbols.data(), symbols.data(), symbols.size(), 0.3f);

        bit_vector serial[] = {first, second}, info[] = {first, second};
        bit_vector words[] = {bit_vector(symbols.size()), bit_vector(symbols.size())};
        const auto both = [](bit_vector* two) {
            return std::array{two[0].data(), two[1].data()};
        };
        scheme_decoder(description).decode(symbols.data(), periods, 0.3f, both(serial).data());
        parallel.decode(symbols.data(), periods, 0.3f, both(info).data(), both(words).data());
        CHECK(serial[0] == first);
        CHECK(info[0] == serial[0]);
        CHECK(info[1] == serial[1]);
    }
}
