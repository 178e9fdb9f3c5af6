// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace gr::uep
{

/// Tells a source that outruns its layer from one that only comes in bursts.
///
/// It takes the least backlog in each half second. A burst drains away; a source that is too fast
/// leaves a backlog three times running, and no less the last time than the first.
class overload_detector
{
public:
    /// The layer carries `frame_bytes` in `frame_packets` packets every `frame_seconds`.
    overload_detector(double frame_seconds, size_t frame_packets, size_t frame_bytes);

    /// Takes the bytes that were waiting when a packet was made.
    void add(size_t backlog);

    /// Whether it ever was.
    bool overloaded() const { return d_overloaded; }

private:
    size_t d_window;    // packets
    size_t d_tolerated; // a smaller backlog counts as none
    size_t d_packets = 0;
    size_t d_least = SIZE_MAX;
    std::array<size_t, 3> d_windows{};
    bool d_overloaded = false;
};

} // namespace gr::uep
