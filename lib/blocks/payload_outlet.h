// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/delivery.h"

#include <gnuradio/block.h>

#include <chrono>

namespace gr::uep
{

/// The output side that packet_decoder and frame_decoder share. It owns their `delivery`, and
/// connects it to the block's byte outputs, PDU ports and status port.
class payload_outlet : virtual public gr::block
{
protected:
    static gr::io_signature::sptr signature(const destination& where);

    /// Registers the block's message outputs.
    explicit payload_outlet(destination where);

    delivery& payloads() { return d_delivery; }
    const delivery& payloads() const { return d_delivery; }

    /// Whether serve_outputs() has work to do, for which the block needs no input.
    bool has_backlog() const { return has_unsent_bytes() || must_flush(); }

    /// Whether the last frame has been delivered. Data then stops waiting for repair packets.
    virtual bool frames_have_ended() const;

    /// Call it first in general_work. If it has a value, return that without taking any input.
    std::optional<int> serve_outputs(int room, gr_vector_void_star& outputs);

    /// What publish_status() reports.
    virtual std::vector<layer_status> layer_statuses() const { return d_delivery.status(); }

    /// Sends the dictionary `base` with the packet counts added. Unless `forced`, it sends at most
    /// ten a second.
    void publish_status(const pmt::pmt_t& base, bool forced);

    /// For the block's stop(). Waits for the disk, and for the pipes if the block ended by itself.
    void drain();

private:
    /// A layer's stream bytes that wait for room in its output buffer.
    struct backlog {
        std::vector<uint8_t> bytes;
        std::vector<std::pair<size_t, uint64_t>> gaps; ///< as in arrivals
        size_t sent = 0;
    };

    void pass_on(unsigned layer, const arrivals& found);
    bool has_unsent_bytes() const;
    bool must_flush() const { return !d_delivery.flushed() && frames_have_ended(); }

    std::vector<backlog> d_backlogs;
    std::vector<pmt::pmt_t> d_ports;
    std::chrono::steady_clock::time_point d_published;
    delivery d_delivery;
};

} // namespace gr::uep
