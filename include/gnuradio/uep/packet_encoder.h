// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/payload.h>
#include <gnuradio/uep/scheme.h>

namespace gr::uep
{

/// Turns files, byte streams and PDUs into whole frames of whitened packets.
///
/// It has one output of unpacked bits for each layer, as multilevel_encoder takes them; one byte
/// input for each payload::source::stream, in order; and the message inputs layer1, layer2, ...
/// It ends when every payload has.
class UEP_API packet_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<packet_encoder>;

    /// \param repeat the air time of this many passes over the files, from 1 up; 0 for ever
    /// \param live send idle fill while streams and PDUs have nothing, instead of waiting for them
    static sptr make(scheme::sptr description, std::vector<payload> payloads, double repeat = 1,
                     bool live = true);

    /// Queues a PDU, from any thread. False if it was dropped.
    virtual bool send(unsigned layer, const uint8_t* bytes, size_t size) = 0;

    /// No more PDUs will come. The blocks that send them say this by themselves when they end.
    virtual void finish() = 0;

    virtual transmit_status status() const = 0;
};

} // namespace gr::uep
