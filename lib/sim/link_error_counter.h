// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/random_frame.h"
#include "sim/simulated_links.h"

namespace gr::uep::phy
{

/// Like error_counter, but through the waveform, the channel model and the receiver. The errors in
/// one fade are not independent, so a trial here is not one period but a short transmission, with a
/// channel and a receiver of its own.
///
/// A seed defines an endless sequence of transmissions, and any worker can simulate any of them.
/// Each thread needs its own counter.
class UEP_API link_error_counter
{
public:
    /// \throws std::invalid_argument
    link_error_counter(scheme::sptr description, metric kind, const link_settings& settings,
                       bool perfect_receiver);

    /// How many of the scheme's periods have their errors counted in each transmission.
    size_t counted_periods() const { return d_counted_frames * d_scheme->frame_periods(); }

    /// For each layer, the number of code words in a period that carry its bits.
    std::vector<size_t> layer_words() const { return d_frame.layer_words(); }

    /// One entry for each layer of each of the transmissions [first, last). Only the layers whose
    /// bit is set in `layer_mask` are decoded.
    std::vector<error_counts> count(uint64_t seed, float n0, uint64_t first, uint64_t last,
                                    uint32_t layer_mask);

private:
    void transmit(simulated_link& link, uint64_t seed, uint32_t layer_mask, error_counts* counts);
    void count_frame_errors(const received_frame& frame, uint64_t seed, uint32_t layer_mask,
                            error_counts* counts);
    void draw(uint64_t seed, size_t frame);

    scheme::sptr d_scheme;
    link_settings d_settings;
    decltype(&make_real_link) d_make_link;
    size_t d_counted_frames;
    random_frame d_frame;
    std::vector<sample> d_symbols;
    std::vector<bool> d_received; // for each counted frame
};

} // namespace gr::uep::phy
