// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/threshold_search.h"
#include "modem/level_information.h"

#include <deque>

namespace gr::uep
{

/// Each layer's margin: by how many dB the noise could rise before half its packets are lost.
///
/// Each level's threshold Es/N0 is found by simulating its decoder, a little with each of the first
/// frames. A faded frame counts as the unfaded one that gives the level the same mutual
/// information, which is known as effective SNR mapping (Brueninghaus and others, "Link Performance
/// Models for System Level Simulations of Broadband Radio Access Systems", 2005). That is too
/// optimistic for short codes, whose words do not span a whole frame.
///
/// A layer's margin is the least among its own levels and the earlier levels that they depend on.
class margin_meter
{
public:
    /// The margin shown for a layer that would fail at any Es/N0.
    static constexpr double least_db = -30;

    /// `packet_bits` is by layer. `information` must outlive it.
    margin_meter(const scheme::sptr& description, const std::vector<size_t>& packet_bits,
                 level_information& information);

    /// Takes a frame's noise variance and its symbols' channel state, as in `observation`. The
    /// erased symbols of a `partial` frame were not listened for, and so are left out.
    void add(float n0, const float* reliabilities, size_t count, bool partial = false);

    /// Forgets the frames so far, since the next is not known to have come by the same path.
    void forget() { d_frames.clear(); }

    /// Finishes the threshold searches now, instead of during later frames.
    void finish();

    /// By layer: the median over the last 15 frames, or over those since the signal stepped up or
    /// down. Empty while it is not known.
    std::vector<double> margins_db() const;

    /// By layer: the Es/N0 at which half its packets are lost in steady noise. Empty until known.
    std::vector<double> thresholds_db() const;

private:
    struct requirement {
        size_t level;
        uint32_t layers; // bit i is set if layer i + 1 must meet it
        threshold_search threshold;
    };

    struct frame {
        double esn0_db;
        std::optional<snr_histogram> fading;
        std::vector<double> margins_db; // by layer; empty until worked out
    };

    bool advance();
    double margin_db(const requirement& needed, const frame& heard) const;

    size_t d_layers;
    level_information& d_information;
    std::vector<requirement> d_requirements;
    std::deque<frame> d_frames;
};

} // namespace gr::uep
