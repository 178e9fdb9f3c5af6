// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/payload.h>
#include <gnuradio/uep/scheme.h>

namespace gr::uep
{

/// Turns files, byte streams and PDUs into whole frames of whitened (scrambled) packets.
///
/// It has one output of unpacked bits (one bit a byte) for each layer, as multilevel_encoder takes
/// them. It has one byte input for each payload::source::stream, in the order of the layers, and
/// takes PDUs on the message inputs layer1, layer2, ...
///
/// The block ends when every payload has ended. The PDU layers end at finish(), or once all blocks
/// that send to them have ended, provided that there are at least as many of those as PDU layers.
class UEP_API packet_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<packet_encoder>;

    /// \param payloads by layer; any further layers carry idle packets
    /// \param repeat files get the air time of this many passes, from 1 up, or 0 for ever
    /// \param live sends idle packets while streams and PDUs have no data, instead of waiting
    /// \throws std::runtime_error if a file or a pipe cannot be read.
    static sptr make(scheme::sptr description, std::vector<payload> payloads, double repeat = 1,
                     bool live = true);

    /// Queues a PDU, from any thread. Returns false, and counts it in `pdus_dropped`, if it is too
    /// long, the queue is full or the layer has ended.
    /// \throws std::invalid_argument if the layer does not carry PDUs.
    virtual bool send(unsigned layer, const uint8_t* bytes, size_t size) = 0;

    /// Says that no more PDUs will come. Those already queued are still sent.
    virtual void finish() = 0;

    /// The counts so far. Any thread may call it.
    virtual transmit_status status() const = 0;
};

} // namespace gr::uep
