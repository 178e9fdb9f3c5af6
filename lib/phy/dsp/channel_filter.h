// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/band_monitor.h"

#include <deque>
#include <functional>
#include <memory>

namespace gr::uep::phy
{

/// Removes the interference that a band_monitor finds, and passes the samples unchanged while it
/// finds none. Adjacent channels are removed by fast convolution with a zero-phase filter, whose
/// edges are about 0.02 symbol rates wide. An interfering carrier is tracked by a second-order loop
/// and subtracted, which leaves an error about 33 dB below the signal.
///
/// Output n always corresponds to input n, so switching the filter on or off does not disturb the
/// symbol timing. It measures the spectrum before its first output, and again every `period`
/// samples. The output does not depend on how the input is cut into calls.
class channel_filter
{
public:
    static constexpr size_t period = 16 * band_monitor::length;

    using output = std::function<void(const sample*, size_t)>;

    channel_filter(double samples_per_symbol, output give);

    void push(const sample* samples, size_t count);

    /// Outputs the samples that it still holds.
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
    size_t d_place = 0; // samples since this period began
    bool d_starting = true;

    std::deque<std::bitset<segment>> d_recent_neighbours;
    std::bitset<segment> d_stopped;
    std::optional<carrier> d_carrier;
    std::unique_ptr<convolution> d_convolution; // made when first needed
    // The last segment and part of the next, for overlap-save. It is empty while the filter is off.
    std::vector<sample> d_pair;
    size_t d_given_already = 0; // samples of the next output that went out unfiltered
    planar_buffer d_clean;
};

} // namespace gr::uep::phy
