// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/scheduling.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

#include <boost/thread/thread.hpp>

#include <thread>

namespace gr::uep
{

input_state peek_input(const gr::block& block, unsigned port)
{
    const buffer_reader_sptr reader = block.detail() ? block.detail()->input(port) : nullptr;
    if (!reader)
        return {nullptr, 0, false};
    const gr::thread::scoped_lock lock(*reader->mutex());
    return {reader->read_pointer(), size_t(reader->items_available()), reader->done()};
}

size_t connected_outputs(const gr::block& block) { return size_t(block.detail()->noutputs()); }

bool has_unread_output(const gr::block& block)
{
    for (int port = 0; port < block.detail()->noutputs(); port++) {
        const buffer_sptr output = block.detail()->output(unsigned(port));
        const gr::thread::scoped_lock lock(*output->mutex());
        // The scheduler ends a block whose reader has ended only once this buffer is full.
        for (size_t i = 0; i < output->nreaders() && !output->done(); i++)
            if (output->reader(i)->items_available() > 0)
                return true;
    }
    return false;
}

bool ended_by_itself(const gr::block& block) { return block.detail()->done(); }

bool stop_requested() { return boost::this_thread::interruption_requested(); }

bool pause_briefly(std::chrono::nanoseconds length)
{
    std::this_thread::sleep_for(length);
    return !stop_requested();
}

message_connections::message_connections(gr::block& block) : d_block(block)
{
    // A later block would get the same default alias, and with it any connections that still name
    // it.
    block.set_block_alias(block.identifier());
    d_alias = block.alias_pmt();
    d_unconnected = references();
}

void message_connections::before_connecting()
{
    d_alias = d_block.alias_pmt();
    d_made = long(count());
    d_before = references();
}

void message_connections::after_connecting() { d_made += references() - d_before; }

// A connection that has been removed has given up its reference.
size_t message_connections::count() const
{
    return size_t(std::max(0L, std::min(d_made, references() - d_unconnected)));
}

} // namespace gr::uep
