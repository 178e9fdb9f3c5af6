// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/load_shedder.h"

#include <algorithm>
#include <utility>

namespace gr::uep
{
namespace
{

// How far the receiver may fall behind, in seconds. A HackRF's driver holds 0.25 s at 8 MS/s.
constexpr double most_lag = 0.15, most_lag_on_trial = 0.05;

// It takes this many late frames to drop a layer, since any thread may be held up once.
constexpr double fewest_frames = 4;

// The time between frames counts only up to this multiple of the decoding time. The rest was a fade
// or a stalled source, which fewer layers would not cure.
constexpr double most_time_counted = 2.5;

// A frame may take this multiple of its air time. The lag then shrinks while the receiver keeps up,
// even if the radio's clock is slow.
constexpr double allowance = 1.05;

} // namespace

void load_shedder::add(const frame& decoded)
{
    const double now = decoded.finished;
    const double taken =
        std::min(now - std::exchange(d_last_frame, now), most_time_counted * decoded.decoding);
    const double bound = d_on_trial ? most_lag_on_trial : most_lag;
    const double late = std::min(taken - allowance * decoded.air_time, bound / fewest_frames);
    d_lag = std::clamp(d_lag + late, 0.0, bound);

    const double since = now - d_last_change;
    if (d_lag == bound && decoded.highest > 1 && decoded.highest <= d_limit) {
        d_wait = d_on_trial ? std::min(2 * d_wait, longest_wait) : d_wait;
        d_limit = decoded.highest - 1;
        d_on_trial = false;
        d_lag = 0;
        d_last_change = now;
    } else if (d_on_trial && since >= shortest_wait) {
        d_on_trial = false;
        d_wait = shortest_wait;
    } else if (!d_on_trial && d_limit < all && since >= d_wait && d_lag == 0) {
        d_limit = d_limit + 1 < decoded.layers ? d_limit + 1 : all;
        d_on_trial = true;
        d_last_change = now;
    }
}

} // namespace gr::uep
