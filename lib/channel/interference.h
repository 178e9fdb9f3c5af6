// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/descriptions.h"
#include "channel/gaussian_noise.h"
#include "signal/oscillator.h"

#include <gnuradio/uep/impairments.h>

namespace gr::uep
{

/// Tones, and bursts of white noise. The bursts are of one length, and the gaps between them are
/// exponentially distributed.
class interference
{
public:
    explicit interference(uint64_t seed);

    void set(const impairments& faults, double sample_rate);

    /// Adds to samples in a planar_buffer. `level` is the RMS of the wanted signal.
    void add(planar_out samples, size_t count, double level);

private:
    void add_bursts(planar_out samples, size_t count, float deviation);
    void draw_gap();

    std::vector<tone> d_tones;
    std::vector<oscillator> d_oscillators;
    double d_sample_rate = 1;

    gaussian_noise d_random;
    double d_burst_deviation = 0; // of I and of Q, over the signal's RMS; 0 for no bursts
    size_t d_burst_length = 0;    // this and the rest are in samples
    double d_mean_gap = 0;
    double d_gap_left = 0;
    size_t d_burst_left = 0;
};

} // namespace gr::uep
