// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <chrono>

// What blocks need to know of their flowgraph beyond what gr::block tells. No other file looks into
// the scheduler, and this one changes nothing in it.
namespace gr::uep
{

struct input_state {
    const void* items; ///< written and not yet consumed
    size_t count;
    bool writer_done;

    bool ended() const { return writer_done && count == 0; }
};

/// What waits at an input, without consuming it. It is empty before the block's first run.
input_state peek_input(const gr::block& block, unsigned port = 0);

inline bool input_has_ended(const gr::block& block, unsigned port = 0)
{
    return peek_input(block, port).ended();
}

size_t connected_outputs(const gr::block& block);

/// Whether some of what the block has written has not been read yet.
bool has_unread_output(const gr::block& block);

/// For a block's stop(): false if it was top_block::stop() or lock() that ended it.
bool ended_by_itself(const gr::block& block);

/// For a block's thread: whether top_block::stop() or lock() has been called.
bool stop_requested();

/// A short pause in a block's thread. Returns false if stop_requested().
///
/// It does not throw as boost's sleep does then: an exception from general_work leaves the buffers
/// marked as in use, and the block hangs after unlock().
bool pause_briefly(std::chrono::nanoseconds length = std::chrono::milliseconds(2));

/// Counts the message connections that lead to a block, through any hierarchy.
///
/// GNU Radio tells a block when a sender has ended, but has no call that says how many senders it
/// has: a connection is recorded only at its source, as a reference to the destination's alias. So
/// this counts the references that appear while GNU Radio makes the connections. One that a program
/// takes at any other time is not counted.
class message_connections
{
public:
    /// For the block's constructor.
    explicit message_connections(gr::block& block);

    /// For the block's check_topology() and start(), between which the connections are made.
    void before_connecting();
    void after_connecting();

    size_t count() const;

private:
    long references() const { return d_alias.use_count(); }

    const gr::block& d_block;
    pmt::pmt_t d_alias;
    long d_unconnected; // the references to an alias that nothing else uses
    long d_before = 0;  // the references at before_connecting()
    long d_made = 0;    // connections, which last from one run to the next
};

} // namespace gr::uep
