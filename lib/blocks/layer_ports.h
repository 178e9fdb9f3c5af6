// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>

#include <boost/thread/thread.hpp>

#include <string>

namespace gr::uep
{

/// The message port of a layer's PDUs.
inline pmt::pmt_t layer_port(unsigned layer) { return pmt::mp("layer" + std::to_string(layer)); }

/// A short pause in a block's thread, which top_block::stop() interrupts.
inline void pause_briefly() { boost::this_thread::sleep(boost::posix_time::milliseconds(2)); }

} // namespace gr::uep
