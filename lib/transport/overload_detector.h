// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace gr::uep
{

/// Tells a source that is persistently faster than its layer from one that is only bursty.
///
/// It records the smallest backlog in each half second. A burst's backlog drains away. A source is
/// too fast if a backlog remains in three such windows running, and is no smaller in the last than
/// in the first.
class overload_detector
{
public:
    /// The layer carries `frame_bytes` in `frame_packets` packets every `frame_seconds`.
    overload_detector(double frame_seconds, size_t frame_packets, size_t frame_bytes);

    /// Takes the number of bytes that were waiting when a packet was made.
    void add(size_t backlog);

    /// Whether the source has been too fast at any time.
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
