// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/packet.h"

#include <gnuradio/uep/payload.h>

// Streams and PDUs, put together again from their packets.
namespace gr::uep
{

/// The bytes of a stream that one packet brought.
struct stream_piece {
    uint64_t lost_before = 0;
    byte_span bytes;
    bool begins = false; ///< a new stream begins, although its first bytes may be lost
    bool ends = false;
    byte_span rest; ///< the packet's body after the fragment, where any marks are
};

class stream_assembler
{
public:
    /// Returns nothing if the packet is malformed, or only repeats the stream's end marker.
    std::optional<stream_piece> add(const packet& received);

    const std::optional<stream_status>& status() const { return d_status; }

private:
    std::optional<stream_status> d_status;
    uint32_t d_expected = 0;
};

class pdu_assembler
{
public:
    /// Appends the PDUs that this packet completes. One that has lost a packet is discarded.
    void add(const packet& received, std::vector<std::vector<uint8_t>>& pdus);

private:
    std::optional<std::vector<uint8_t>> d_partial;
    uint32_t d_expected = 0;
};

} // namespace gr::uep
