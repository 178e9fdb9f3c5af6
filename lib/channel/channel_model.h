// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/interference.h"
#include "channel/multipath.h"
#include "channel/phase_noise.h"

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

    /// Any setting but the clock offset may change. Fading continues from its present state.
    /// \throws std::invalid_argument, and then changes nothing.
    void set_impairments(const impairments& faults);
    const impairments& faults() const { return d_faults; }

    /// Sets the input signal's RMS in dB full scale, which Es/N0 refers to.
    void set_input_level_db(double level_db);

    void push(const sample* samples, size_t count);

    /// Flushes the filters, so that pull() gives the rest of the signal.
    void finish();

    /// Writes up to `room` samples, and returns how many.
    size_t pull(sample* out, size_t room);

private:
    void resample();
    void propagate(size_t count);
    void digitize(size_t count);
    void apply_slips(size_t count);

    impairments d_faults;
    double d_samples_per_symbol;
    std::atomic<double> d_esn0_db;
    double d_input_level_db;
    double d_level = 0; // the signal's RMS at the output
    double d_gain = 0;
    oscillator d_carrier;
    int64_t d_until_slip;
    int64_t d_to_drop = 0;
    std::optional<resampler> d_clock_resampler;
    multipath d_paths;
    phase_noise d_phase_noise;
    interference d_interference;
    gaussian_noise d_noise;
    planar_buffer d_signal;
    std::vector<sample> d_noisy;
    std::vector<sample> d_output;
    size_t d_pulled = 0;
};

} // namespace gr::uep
