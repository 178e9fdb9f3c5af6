// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

#include <boost/thread/thread.hpp>

// What blocks need of the scheduler beyond gr::block.
namespace gr::uep
{

/// Whether the input's writer has finished, and all that it wrote has been consumed.
inline bool input_has_ended(const gr::block& block, unsigned port = 0)
{
    const buffer_reader_sptr reader = block.detail()->input(port);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() && reader->items_available() == 0;
}

/// A short pause in a block's thread, which top_block::stop() interrupts.
inline void pause_briefly() { boost::this_thread::sleep(boost::posix_time::milliseconds(2)); }

} // namespace gr::uep
