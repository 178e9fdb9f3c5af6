// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <SoapySDR/Types.hpp>

#include <atomic>
#include <cmath>
#include <string>
#include <vector>

namespace gr::uep::virtual_radio
{

struct gain_stage {
    std::string name;
    double maximum, step, initial;
};

/// What differs between the radios imitated. Pairs are indexed by direction: transmit, receive.
struct profile {
    std::string name;
    /// Rates are a master clock over a whole number, and a digital mixer follows the analogue one.
    bool has_dsp;
    bool full_duplex;
    bool wraps_beyond_full_scale;
    int full_scale;
    size_t buffer_samples, buffers;
    double lowest_frequency, highest_frequency;
    /// The input that fills the converter when every gain is 0 dB.
    double receive_full_scale_dbm;
    float dc_spike;
    std::vector<gain_stage> gains[2];
    std::vector<std::string> antennas[2];
};

/// The device arguments; docs/on-air.md describes them.
struct options {
    /// Throws std::invalid_argument on an unknown key or a bad value.
    explicit options(const SoapySDR::Kwargs& arguments);

    profile radio;
    std::string air = "default";
    double loss = 20, ppm = 0, seed = 1, master_clock_rate = 32e6, buffers = 0;
    double invert = 0, receive_only = 0, refuse_stream = 0, swallow = 0;
    double overflow_at = INFINITY, stall_after = INFINITY, unplug_after = INFINITY;
};

/// The value of the argument `key`, which must lie between `lowest` and `highest`.
double parse_number(const std::string& key, const std::string& text, double lowest, double highest);

/// One direction's present settings, as its stream needs them: with the crystal's error.
struct front_end {
    std::atomic<double> rate{1e6}, centre{0}, oscillator{0}, gain_db{0}, loss_db{0};
    std::atomic<int> active_streams{0};
};

} // namespace gr::uep::virtual_radio
