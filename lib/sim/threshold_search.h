// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/gaussian_noise.h"
#include "modem/demapper.h"

#include <optional>

namespace gr::uep
{

/// Finds the Es/N0 at which one level's own decoder loses half its packets in Gaussian noise, given
/// the earlier levels. Each trial decodes a packet or a few, and moves the estimate up or down by a
/// shrinking step (Robbins and Monro, "A Stochastic Approximation Method", 1951).
///
/// Range: -20 to 44 dB. It is good to about 0.2 dB for long codes, and 0.5 dB for short ones.
class threshold_search
{
public:
    /// A level may carry several layers, each as one part of its message. With `part`, errors count
    /// only in that part.
    threshold_search(scheme::sptr description, size_t slot, size_t level,
                     std::optional<size_t> part, size_t packet_bits);

    /// Makes one trial, unless it is done.
    void step();

    bool done() const;
    double esn0_db() const { return d_esn0_db; }

private:
    bool packet_decodes();

    scheme::sptr d_scheme;
    const slot* d_slot;
    size_t d_level;
    size_t d_first_bit = 0; // where the bits whose errors count begin in a message
    size_t d_bits;
    size_t d_packet_bits;
    std::unique_ptr<decoder> d_decoder;
    gaussian_noise d_random{1};
    size_t d_trials = 0;
    double d_esn0_db = 12;
};

} // namespace gr::uep
