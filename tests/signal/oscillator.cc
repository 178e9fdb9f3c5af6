// SPDX-License-Identifier: GPL-3.0-or-later
#include "signal/oscillator.h"

#include <doctest/doctest.h>

using namespace gr::uep;

TEST_CASE("the oscillator keeps its phase and size over a long plain array, in any pieces")
{
    constexpr double frequency = -0.7123;
    std::vector<sample> values(300'001, 1);
    oscillator carrier;
    carrier.shift(values.data(), values.data(), 7, frequency, 2);
    carrier.shift(values.data() + 7, values.data() + 7, values.size() - 7, frequency, 2);
    float worst = 0;
    for (size_t i = 0; i < values.size(); i++)
        worst = std::max(worst, std::abs(values[i] - 2.f * phasor(frequency * i)));
    CHECK(worst < 1e-4);
}
