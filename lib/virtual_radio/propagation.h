// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air.h"

#include <vector>

namespace gr::uep::virtual_radio
{

/// Adds a complex exponential's worth of turning to samples, keeping its phase between calls.
class mixer
{
public:
    void turn(std::complex<float>* samples, size_t count, double cycles_per_sample, float gain);

private:
    double d_cycles = 0;
};

/// Brings a transmitter's samples to a receiver's rate and frequency: only the band that both
/// cover gets through.
class propagation
{
public:
    /// Begins with what is sent from now on.
    explicit propagation(const air& medium) : d_air(medium), d_next(medium.sent()) {}

    void tune(double rate, double centre);

    /// How many of the receiver's samples are waiting.
    double backlog() const;
    /// Whether the transmitter is about to overwrite the oldest of them.
    bool overrun() const;
    void skip(double samples);

    /// Writes at most `count` samples, scaled so that 0 dBm has the magnitude `gain`.
    size_t receive(std::complex<float>* out, size_t count, double gain);

private:
    void design_filter();

    const air& d_air;
    uint64_t d_next;
    double d_fraction = 0;
    /// Transmitted samples per received one, and the transmitter's frequency in received cycles.
    double d_step = 1, d_shift = 0;
    /// Taps per phase; 1 needs no filter, and 0 means that the bands do not meet.
    size_t d_length = 1;
    std::vector<std::complex<float>> d_taps, d_input;
    mixer d_mixer;
};

} // namespace gr::uep::virtual_radio
