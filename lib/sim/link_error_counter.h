// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/random_frame.h"
#include "sim/simulated_links.h"

namespace gr::uep::phy
{

/// Like error_counter, but through a whole link. Errors in one fade are not independent, so what
/// stands for a period here is a short transmission, with a channel and a receiver of its own.
///
/// A seed defines an endless sequence of them, any of which can be simulated anywhere. One for each
/// thread.
class UEP_API link_error_counter
{
public:
    /// \throws std::invalid_argument
    link_error_counter(scheme::sptr description, metric kind, const link_settings& settings,
                       bool perfect_receiver);

    /// The scheme's periods that count in each transmission.
    size_t counted_periods() const { return d_counted_frames * d_scheme->frame_periods(); }

    /// Code words in a period of the scheme that carry bits of each layer.
    std::vector<size_t> layer_words() const { return d_frame.layer_words(); }

    /// One entry for each layer of each of the transmissions [first, last). Only the layers whose
    /// bit is set in `layer_mask` are decoded.
    std::vector<error_counts> count(uint64_t seed, float n0, uint64_t first, uint64_t last,
                                    uint32_t layer_mask);

private:
    void transmit(simulated_link& link, uint64_t seed, uint32_t layer_mask, error_counts* counts);
    void check(const received_frame& frame, uint64_t seed, uint32_t layer_mask,
               error_counts* counts);
    void draw(uint64_t seed, size_t frame);

    scheme::sptr d_scheme;
    link_settings d_settings;
    decltype(&make_real_link) d_make_link;
    size_t d_counted_frames;
    random_frame d_frame;
    std::vector<sample> d_symbols;
    std::vector<bool> d_heard; // by counted frame
};

} // namespace gr::uep::phy
