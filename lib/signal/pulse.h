// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/filter_bank.h"

// Impulse responses. Times are in symbols unless they say otherwise.
namespace gr::uep
{

/// The root-raised-cosine pulse of unit energy, cut to a finite length.
class pulse
{
public:
    /// \throws std::invalid_argument unless `rolloff` is from 0.05 to 1.
    explicit pulse(double rolloff);

    double operator()(double time) const;

    /// The pulse after its matched filter.
    double raised_cosine(double time) const;

    double half_width() const { return d_half_width; }

    /// The highest frequency in the signal, in symbol rates.
    double band_edge() const { return (1 + d_rolloff) / 2; }

private:
    double d_rolloff;
    double d_half_width;
};

/// A low-pass filter of unit gain with 80 dB of rejection. The edges are in cycles per sample.
filter_bank low_pass(double pass_edge, double stop_edge, uint32_t phases);

} // namespace gr::uep
