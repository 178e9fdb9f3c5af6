// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/packet.h"

#include <gnuradio/uep/api.h>
#include <gnuradio/uep/payload.h>

namespace gr::uep
{

/// How much a source has for the next frame. `some` is less than would fill the frame, and `plenty`
/// means that there is no reason to wait for more.
enum class supply { nothing, some, plenty, finished };

/// Cuts one layer's payload into packet bodies, all of the size given at construction.
class UEP_API packet_source
{
public:
    virtual ~packet_source() = default;

    /// Tells how much it has for a frame of this many packets. It never blocks.
    virtual supply poll(size_t packets) = 0;

    /// Fills a zeroed body, or returns an idle header.
    virtual packet_header next(uint8_t* body) = 0;

    virtual transmit_status::layer status() const = 0;
};

} // namespace gr::uep
