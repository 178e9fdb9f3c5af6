// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/overload_detector.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::uep
{

constexpr double window_seconds = 0.5;

// A pipe or a scheduler's buffer may hold no more than this, so a greater backlog cannot be
// observed.
constexpr size_t visible_backlog = 16384;

overload_detector::overload_detector(double frame_seconds, size_t frame_packets, size_t frame_bytes)
{
    const auto frames = size_t(std::ceil(std::clamp(window_seconds / frame_seconds, 2.0, 1e6)));
    d_window = frames * frame_packets;
    d_tolerated = std::min(frames * frame_bytes / 2, visible_backlog);
}

void overload_detector::add(size_t backlog)
{
    d_least = std::min(d_least, backlog);
    if (++d_packets < d_window)
        return;
    d_packets = 0;
    d_windows = {d_windows[1], d_windows[2], std::exchange(d_least, SIZE_MAX)};
    if (std::min(d_windows[0], d_windows[1]) >= d_tolerated && d_windows[2] >= d_windows[0])
        d_overloaded = true;
}

} // namespace gr::uep
