// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <deque>
#include <vector>

namespace gr::uep
{

/// How many samples have I or Q at the converter's full scale, which is 1.
size_t count_clipped(const std::complex<float>* samples, size_t count);

/// Automatic gain control for a radio with stepped gain: a peak detector with fast attack and a
/// hang time. It seeks the highest gain at which the ADC does not clip, since that gives the least
/// quantisation noise.
///
/// The peak is the 90th percentile of short blocks' peaks, so rare impulses are allowed to clip.
/// While the ADC clips, the level is estimated from the share of clipped values, as if the input
/// were Gaussian; that works to about 60 dB past full scale. Each change of gain damages a frame,
/// so the hang time grows whenever a raise has to be taken back, as happens in fading.
class gain_control
{
public:
    /// `ladder` lists the radio's gain steps in dB, lowest first, and `rung` is the index of the
    /// one that is set.
    gain_control(std::vector<double> ladder, size_t rung, double sample_rate);

    /// Takes samples that were all received at the gain rung(). Returns true if rung() has changed,
    /// and the caller must then set that gain.
    bool observe(const std::complex<float>* samples, size_t count);

    size_t rung() const { return d_rung; }
    /// Whether the converter clips at the lowest gain.
    bool is_overloaded() const { return d_overloaded; }

private:
    struct window {
        /// The least and the greatest I and Q of each block.
        std::vector<std::pair<std::complex<float>, std::complex<float>>> ranges;
        size_t values = 0, clipped_values = 0, clipped_blocks = 0, samples = 0;

        double headroom_db() const;
    };

    void measure(const std::complex<float>* block);
    bool decide(const window& seen);
    size_t rung_for(double change_db) const;
    /// The least headroom in the last `seconds`, in dB, or -infinity if the gain has changed or the
    /// ADC has clipped in that time.
    double headroom_over(double seconds) const;

    const std::vector<double> d_ladder;
    const double d_rate;
    size_t d_rung;
    bool d_overloaded = false;
    window d_window;
    std::vector<std::complex<float>> d_block;
    size_t d_to_skip = 0;

    /// The seconds of signal so far, and the start time and headroom of each window since the last
    /// change of gain.
    double d_time = 0;
    std::deque<std::pair<double, double>> d_headroom;
    double d_hang, d_changed_at = 0, d_raised_at;
    bool d_settled = false;
};

} // namespace gr::uep
