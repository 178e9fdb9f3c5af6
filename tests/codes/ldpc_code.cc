// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/ldpc_code.h>

#include "codes/checking_decoder.h"

#include <doctest/doctest.h>
#include <hwy/targets.h>

#include <bitset>
#include <cmath>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

using namespace gr::uep;

namespace
{

const std::string hamming = "7 3\n3 4\n2 2 2 3 1 1 1\n4 4 4\n"
                            "1 2 0\n1 3 0\n2 3 0\n1 2 3\n1 0 0\n2 0 0\n3 0 0\n"
                            "1 2 4 5\n1 3 4 6\n2 3 4 7\n";

/// Decodes words that each have one weak LLR of the wrong sign. Then it decodes huge random values,
/// which must not crash the decoder.
void check_round_trip(const code& tested, size_t count)
{
    std::mt19937 random(1);
    std::vector<uint8_t> info(count * tested.dimension()), words(count * tested.length());
    for (auto& bit : info)
        bit = random() & 1;
    tested.encode(info.data(), words.data(), count);
    std::vector<float> soft;
    for (const uint8_t bit : words)
        soft.push_back((bit ? 1.f : -1.f) * (soft.size() % tested.length() == 5 ? -0.5f : 9.f));
    std::vector<uint8_t> decoded(info.size()), again(words.size());
    const auto worker = tested.make_decoder();
    worker->decode(soft.data(), decoded.data(), again.data(), count);
    CHECK(decoded == info);
    CHECK(again == words);
    for (float& value : soft)
        value = static_cast<float>(random() % 2001) * 1e22f - 1e25f;
    worker->decode(soft.data(), decoded.data(), again.data(), count);
}

/// Whether a word decodes after noise that is nearly Gaussian, and the same on every machine.
bool survives(const code& tested, decoder& worker, float ebn0, uint64_t seed)
{
    std::mt19937_64 random(seed);
    std::vector<uint8_t> info(tested.dimension()), word(tested.length()), decoded(info.size());
    for (auto& bit : info)
        bit = random() & 1;
    tested.encode(info.data(), word.data(), 1);
    const float mean = 4 * ebn0 * float(info.size()) / float(word.size());
    std::vector<float> soft;
    for (const uint8_t bit : word) {
        const int noise = int(std::bitset<64>(random()).count()) - 32; // of variance 16
        soft.push_back(std::fma(float(noise), std::sqrt(mean / 8), bit ? mean : -mean));
    }
    worker.decode(soft.data(), decoded.data(), word.data(), 1);
    return decoded == info;
}

} // namespace

TEST_CASE("LDPC words that saturation traps in bytes are decoded all the same")
{
    const auto tested = make_nr_ldpc_code(8000, 3600, 1);
    for (const uint64_t seed : {8577, 10634, 14855, 15018, 19160, 29102, 31912})
        CHECK(survives(*tested, *tested->make_decoder(), 1.32f, seed));
}

TEST_CASE("an LDPC decoder tells a hopeless word from a good one")
{
    const auto tested = make_nr_ldpc_code(8000, 3600, 1);
    const auto worker = tested->make_decoder();
    for (const float ebn0 : {0.8f, 1.6f}) {
        const bool good = survives(*tested, *worker, ebn0, 1);
        CHECK(good == (ebn0 > 1));
        CHECK(dynamic_cast<checking_decoder&>(*worker).all_failed() == !good);
    }
}

TEST_CASE("LDPC codes round-trip on every instruction set")
{
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        check_round_trip(*make_nr_ldpc_code(40, 12, 2), 3);
        check_round_trip(*make_nr_ldpc_code(3000, 100, 1, 4), 2);
        check_round_trip(*make_nr_ldpc_code(1500, 1395, 1), 2);
        check_round_trip(*make_nr_ldpc_code(6001, 3841, 2), 2);
        check_round_trip(*make_alist_code(hamming), 65);
    }
    hwy::SetSupportedTargetsForTest(0);
}

TEST_CASE("LDPC parameters out of range are refused")
{
    CHECK_THROWS_AS(make_nr_ldpc_code(100, 96, 1), std::invalid_argument);
    CHECK_THROWS_AS(make_nr_ldpc_code(100, 50, 0), std::invalid_argument);
    CHECK_THROWS_AS(make_nr_ldpc_code(100, 50, 1, 3), std::invalid_argument);
    CHECK_THROWS_AS(make_alist_code(hamming, false, 0), std::invalid_argument);
}

TEST_CASE("a damaged alist text is refused or gives a code")
{
    size_t refused = 0;
    for (size_t place = 0; place < hamming.size(); place++)
        for (const char letter : {'0', '1', '3', '9', ' ', '#', '\0', '\xff'})
            for (const size_t size : {place + 1, hamming.size()}) {
                std::string text = hamming.substr(0, size);
                text[place] = letter;
                try {
                    const auto made = make_alist_code(text);
                    CHECK(made->dimension() > 0);
                } catch (const std::invalid_argument&) {
                    refused++;
                }
            }
    CHECK(refused > 10 * hamming.size());
}
