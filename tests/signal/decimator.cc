// SPDX-License-Identifier: GPL-3.0-or-later
#include "signal/decimator.h"
#include "modem/simd_targets.h"
#include "signal/interleaved_ops.h"

#include <doctest/doctest.h>

#include <cmath>

using namespace gr::uep;

namespace
{

std::vector<sample> tone(double cycles, size_t count)
{
    std::vector<sample> values(count);
    for (size_t i = 0; i < count; i++)
        values[i] = phasor(2 * pi * cycles * i);
    return values;
}

std::vector<sample> decimated(double ratio, const std::vector<sample>& in, size_t piece)
{
    decimator stream(ratio, 0.9);
    std::vector<sample> out;
    for (size_t done = 0; done < in.size(); done += piece) {
        const auto [kept, size] = stream.push(&in[done], std::min(piece, in.size() - done));
        out.insert(out.end(), kept, kept + size);
    }
    return out;
}

} // namespace

TEST_CASE("the decimator passes its band without delay, and what would fold onto it is 78 dB down")
{
    for (const double ratio : {5.0, 10.0, 16.0, 22.5, 40.0, 100.0}) {
        const double rate = decimator(ratio, 0.9).ratio();
        CHECK((rate >= 2.5 && rate < 3.75));
        for (int image = 0; image * rate < ratio - 1; image++) {
            for (const double inside : {-0.9, -0.5, 0.0, 0.7, 0.9}) {
                const auto in = tone((image * rate + inside) / ratio, std::lround(16 * ratio));
                const sample wanted = image ? 0 : phasor(2 * pi * inside / rate * 20);
                CHECK_MESSAGE(std::abs(decimated(ratio, in, in.size()).at(20) - wanted) <
                                  (image ? 1.26e-4 : 4e-4),
                              ratio, " ", image, " ", inside);
            }
        }
    }
}

TEST_CASE("the decimator and the mixer give the same in any pieces, on every instruction set")
{
    std::vector<sample> in = tone(0.01, 5003), zeroed = in;
    in[700] = {NAN, INFINITY};
    zeroed[700] = 0;
    const std::vector<sample> best = decimated(40, zeroed, in.size());
    for (const std::string& target : simd_targets()) {
        CAPTURE(target);
        force_simd_target(target);
        const std::vector<sample> whole = decimated(40, in, in.size());
        REQUIRE(whole.size() == best.size());
        CHECK((decimated(40, in, 1) == whole && decimated(40, in, 1025) == whole));
        std::vector<sample> mixed(zeroed.size());
        rotate(zeroed.data(), mixed.data(), mixed.size(), {0, 2}, -0.3);
        float worst = 0;
        for (size_t i = 0; i < whole.size(); i++)
            worst = std::max(worst, std::abs(whole[i] - best[i]));
        for (size_t i = 0; i < mixed.size(); i++)
            worst =
                std::max(worst, std::abs(mixed[i] - zeroed[i] * 2.f * phasor(pi / 2 - 0.3 * i)));
        CHECK(worst < 1e-5);
    }
    force_simd_target("");
}
