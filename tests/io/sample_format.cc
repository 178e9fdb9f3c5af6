// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/sample_format.h"

#include <doctest/doctest.h>

#include <cmath>
#include <vector>

using gr::uep::sample_format;
using bytes = std::vector<uint8_t>;

namespace
{

bytes encoded(const sample_format& format, std::complex<float> sample)
{
    bytes out(format.bytes());
    format.encode(&sample, out.data(), 1);
    return out;
}

} // namespace

TEST_CASE("samples are stored as their formats say")
{
    CHECK(encoded({'i', 8, false}, {1, -1}) == bytes{0x7f, 0x81});
    CHECK(encoded({'u', 8, false}, {1, -1}) == bytes{0xff, 0x00});
    CHECK(encoded({'i', 16, false}, {1, -1}) == bytes{0xff, 0x7f, 0x01, 0x80});
    CHECK(encoded({'i', 16, true}, {1, -1}) == bytes{0x7f, 0xff, 0x80, 0x01});
    CHECK(encoded({'f', 32, true}, {1, -2}) == bytes{0x3f, 0x80, 0, 0, 0xc0, 0, 0, 0});
}

TEST_CASE("integer samples saturate and never wrap")
{
    CHECK(encoded({'i', 8, false}, {1.5f, -INFINITY}) == bytes{0x7f, 0x81});
    CHECK(encoded({'i', 32, true}, {9, NAN}) == bytes{0x7f, 0xff, 0xff, 0xff, 0, 0, 0, 0});
}

TEST_CASE("every sample format gives back what it was given")
{
    const std::pair<char, unsigned> types[] = {{'f', 32}, {'f', 64}, {'i', 8},
                                               {'i', 16}, {'i', 24}, {'i', 32},
                                               {'u', 8},  {'u', 16}, {'u', 32}};
    const std::complex<float> sample(0.3f, -0.7f);
    for (const auto& [kind, bits] : types) {
        for (const bool big_endian : {false, true}) {
            const sample_format format(kind, bits, big_endian);
            std::complex<float> back;
            format.decode(encoded(format, sample).data(), &back, 1);
            CHECK(std::abs(back - sample) < (bits == 8 ? 6e-3 : 3e-5));
        }
    }
    CHECK_THROWS(sample_format('f', 16, false));
}
