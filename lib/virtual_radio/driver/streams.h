// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_radio/board/board.h"

#include <condition_variable>
#include <deque>

namespace gr::uep::virtual_radio
{

/// A driver's queue of whole buffers between the board and the caller. Timeouts are in seconds.
/// Results are SoapySDR's: a count of samples, or a negative error.
struct stream {
    stream(int direction, size_t depth, const hardware& kind)
        : direction(direction), d_depth(depth), d_kind(kind)
    {
    }

    const int direction;

    /// How many samples are left in the buffer that the caller is part of the way through.
    size_t remainder() const { return d_open.size() - d_used; }
    /// Whether the queue has overflowed, or run dry, since the last call.
    bool take_gap();
    /// Whether a buffer has vanished between the computer and the board since the last call.
    bool take_loss();

    /// These stop at the end of a buffer. A buffer that is part full is not sent, unless the board
    /// `sends_packets`.
    int write(const sample* samples, size_t count, double timeout, bool wraps);
    int read(sample* samples, size_t count, double timeout);

    /// The board's side. A dry queue gives zeros, and a full one drops its oldest buffer.
    void fill(buffer& next);
    void deliver(const buffer& heard, bool after_gap);
    /// The next buffer vanishes on its way to or from the board.
    void lose();

    /// SoapyHackRF loses count of its ring if a buffer arrives while another is being read, and
    /// then gives an old one in its place.
    bool misplaces_buffers = false;
    /// Overflows are not told by read().
    bool hides_overflows = false;
    /// So many more of the buffers written turn into silence.
    double to_swallow = 0;
    /// For the drivers that lend their buffers.
    std::vector<int8_t> lent;

private:
    const size_t d_depth;
    const hardware d_kind;
    buffer d_open;
    size_t d_used = 0;

    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::deque<buffer> d_queue;
    bool d_gap = false, d_lost = false, d_misplace_next = false;
};

} // namespace gr::uep::virtual_radio
