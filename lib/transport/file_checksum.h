// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <boost/crc.hpp>

#include <cstdint>

namespace gr::uep
{

/// CRC-64/XZ. Another polynomial than the packets', so it catches what their CRC lets through.
using file_checksum =
    boost::crc_optimal<64, 0x42F0E1EBA9EA3693, ~uint64_t{0}, ~uint64_t{0}, true, true>;

} // namespace gr::uep
