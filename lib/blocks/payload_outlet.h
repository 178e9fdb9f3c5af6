// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/delivery.h"

#include <gnuradio/block.h>

#include <chrono>

namespace gr::uep
{

/// The output side that packet_decoder and frame_decoder share: byte ports, PDUs and status.
class payload_outlet : virtual public gr::block
{
protected:
    static gr::io_signature::sptr signature(const destination& where);

    /// Registers the block's message outputs.
    explicit payload_outlet(destination where);

    /// Returns how many of the layer's packets were good.
    size_t receive(unsigned layer, const packet_layout& layout, const uint8_t* bits);
    void count_lost(unsigned layer, const packet_layout& layout, uint64_t frames, bool skipped)
    {
        pass_on(layer, d_delivery.count_lost(layer, layout, frames, skipped));
    }

    /// Whether serve() has something to pass on; the block needs no input then.
    bool has_backlog() const { return has_unsent_bytes() || must_flush(); }

    /// Whether receive() has had the last frame. Packets then stop waiting for their repair.
    virtual bool frames_have_ended() const;

    /// Starts a call of general_work. If this has a value, the block returns it at once.
    std::optional<int> serve(int room, gr_vector_void_star& outputs);

    /// Sends the counts, added to the dictionary `base`. Unless `forced`, at most ten a second.
    void publish_status(const pmt::pmt_t& base, bool forced);

    /// Waits for the disk, and for the pipes if the block ended by itself. For the block's stop().
    void drain();

    /// Fills in the layers and the error.
    receive_status complete(receive_status frames) const;

private:
    struct backlog {
        std::vector<uint8_t> bytes;
        std::vector<std::pair<size_t, uint64_t>> gaps; ///< as in arrivals
        size_t sent = 0;
    };

    void pass_on(unsigned layer, const arrivals& found);
    bool has_unsent_bytes() const;
    bool must_flush() const { return !d_flushed && frames_have_ended(); }
    void flush();

    std::vector<backlog> d_backlogs;
    std::vector<pmt::pmt_t> d_ports;
    std::chrono::steady_clock::time_point d_published;
    bool d_flushed = true;
    delivery d_delivery;
};

} // namespace gr::uep
