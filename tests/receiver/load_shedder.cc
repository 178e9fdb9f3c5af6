// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/load_shedder.h"

#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <numeric>

using namespace gr::uep;

namespace
{

/// A receiver of three layers behind a radio, on a clock of its own.
struct live_receiver {
    static constexpr double air_time = 0.01;

    std::array<double, 3> costs; // in frames' air time, by layer
    load_shedder shedder{};
    double arrival = 100, now = 100, worst_delay = 0;
    std::array<int, 3> decoded{};

    void hear(double seconds)
    {
        decoded = {};
        for (int frame = 0; frame < int(seconds / air_time); frame++) {
            const unsigned layers = std::min(3u, shedder.limit());
            const double taken = air_time * std::accumulate(&costs[0], &costs[0] + layers, 0.0);
            arrival += air_time;
            now = std::max(now, arrival) + taken;
            worst_delay = std::max(worst_delay, now - arrival);
            std::for_each_n(decoded.begin(), layers, [](int& count) { count++; });
            shedder.add({now, taken, air_time, layers, 3});
        }
    }
};

} // namespace

TEST_CASE("a receiver that keeps up sheds nothing, through fades and one long stall")
{
    live_receiver receiver{{0.2, 0.3, 0.45}};
    for (int fade = 0; fade < 20; fade++) {
        receiver.arrival += 5;
        receiver.hear(1);
        CHECK(receiver.decoded[2] == 100);
    }
    receiver.costs[2] = 300;
    receiver.hear(live_receiver::air_time);
    receiver.costs[2] = 0.45;
    receiver.hear(10);
    CHECK(receiver.decoded[2] == 1000);
}

TEST_CASE("a slow receiver sheds only what it must, before a radio's buffer would overflow")
{
    live_receiver receiver{{0.2, 0.5, 0.8}};
    receiver.hear(200);
    CHECK(receiver.worst_delay < 0.25);
    CHECK(receiver.decoded[1] == 20000);
    CHECK(receiver.decoded[2] < 200);

    receiver.costs[1] = 1.2;
    receiver.hear(100);
    CHECK(receiver.worst_delay < 0.25);
    CHECK(receiver.decoded[1] < 200);

    receiver.costs = {0.2, 0.3, 0.3};
    receiver.hear(40);
    receiver.hear(1);
    CHECK(receiver.decoded[2] == 100);
}

TEST_CASE("the first layer is never shed")
{
    live_receiver receiver{{3, 1, 1}};
    receiver.hear(10);
    CHECK(receiver.decoded[0] == 1000);
    CHECK(receiver.decoded[1] < 20);
}
