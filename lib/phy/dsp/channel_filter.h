// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/band_monitor.h"

#include <deque>
#include <functional>
#include <memory>

namespace gr::uep::phy
{

/// Takes out the interference that a band_monitor finds, and leaves the samples alone while it
/// finds none. Neighbours go by fast convolution with a filter of zero phase, whose edges are about
/// 0.02 symbol rates wide. A carrier is tracked by a second-order loop and subtracted, which leaves
/// an error about 33 dB below the signal.
///
/// Output n always stands for input n, so it comes and goes without moving the symbols. It looks at
/// the first samples before it gives any, and again every `period`. The output does not depend on
/// how the samples are cut into pieces.
class channel_filter
{
public:
    static constexpr size_t period = 16 * band_monitor::length;

    using output = std::function<void(const sample*, size_t)>;

    channel_filter(double samples_per_symbol, output give);

    void push(const sample* samples, size_t count);

    /// Gives what it holds back.
    void finish();

private:
    static constexpr size_t segment = band_monitor::bins;

    struct carrier {
        double frequency, phase = 0;
        std::optional<sample> amplitude = {};
    };

    struct convolution {
        fft::fft_complex_fwd forward{2 * segment};
        fft::fft_complex_rev inverse{2 * segment};
        volk::vector<sample> response;
    };

    void adapt();
    void stop(const std::bitset<segment>& bins);
    void filter(const sample* samples, size_t count);
    void cancel_carrier(sample* samples);

    output d_give;
    band_monitor d_monitor;
    std::vector<sample> d_measured;
    size_t d_place = 0; // in the period
    bool d_starting = true;

    std::deque<std::bitset<segment>> d_recent_neighbours;
    std::bitset<segment> d_stopped;
    std::optional<carrier> d_carrier;
    std::unique_ptr<convolution> d_convolution; // made when first needed
    std::vector<sample> d_pair; // the last segment and part of the next; empty while it rests
    size_t d_given_already = 0; // of the next segment's output
    planar_buffer d_clean;
};

} // namespace gr::uep::phy
