// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/oscillator.h"
#include "signal/filter_bank.h"
#include "channel/flat_fading.h"

#include <atomic>

namespace gr::uep
{

/// Noise and impairments for the modulator's samples. A seed gives the same output however the
/// input is cut into pieces.
class channel_model
{
public:
    /// An `esn0_db` of infinity adds no noise.
    /// \throws std::invalid_argument
    channel_model(double esn0_db, double samples_per_symbol, const impairments& faults,
                  uint64_t seed, double input_level_db);

    /// Any thread may call these two.
    void set_esn0_db(double esn0_db);
    double esn0_db() const { return d_esn0_db; }

    /// The RMS of the signal that comes in, in dB full scale, which the noise is measured against.
    void set_input_level_db(double level_db);

    void push(const sample* samples, size_t count);

    /// Releases the samples that are still inside.
    void finish();

    /// Writes up to `room` samples, and returns how many.
    size_t pull(sample* out, size_t room);

private:
    size_t waiting() const;
    void propagate(size_t count);
    void digitize(size_t count);
    void deliver(size_t count);

    impairments d_faults;
    double d_ratio;
    std::atomic<double> d_esn0_db;
    double d_level = 0;      // the signal's RMS at the output
    double d_gain = 0;       // of the direct path
    sample d_echo_gain;      // relative to it
    double d_paths_gain = 1; // the amplitude of both paths together
    oscillator d_carrier;
    int64_t d_until_slip;
    int64_t d_to_drop = 0;
    std::optional<resampler> d_direct; // without a clock offset, d_input stands in for it
    std::optional<resampler> d_echo;
    flat_fading d_fading;
    gaussian_noise d_noise;
    planar_buffer d_input;
    planar_buffer d_signal;
    planar_buffer d_delayed;
    std::vector<sample> d_noisy;
    std::vector<sample> d_output;
    size_t d_pulled = 0;
};

} // namespace gr::uep
