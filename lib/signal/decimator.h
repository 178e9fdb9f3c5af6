// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/filter_bank.h"

#include <optional>
#include <utility>

namespace gr::uep
{

/// Decimates a narrow signal by an integer factor, with aliases 80 dB down. The filters' delay is
/// compensated, so output 0 is at the time of input 0.
///
/// Half-band filters halve the rate while that is cheap: the first have 7 taps, of which 2 are zero
/// (Goodman and Carey, "Nine Digital Filters for Decimation and Interpolation", 1977). One longer
/// filter then decimates by 2 or 3. So the cost per input sample is about the same at any ratio.
class decimator
{
public:
    /// Keeps what lies within `edge` symbol rates of 0 Hz. `edge` must be from 0.1 to 1.5.
    decimator(double samples_per_symbol, double edge);

    /// The output's samples per symbol: from 2 * edge + 0.7 to twice that, unless the input has
    /// fewer.
    double ratio() const { return d_ratio; }

    /// Returns the outputs and their number, which are valid until the next call. At a factor of 1
    /// they are the input itself. Otherwise, values that are not finite or out of range count as 0,
    /// as in split().
    std::pair<const sample*, size_t> push(const sample* in, size_t count);

private:
    class half_band
    {
    public:
        /// `edge` is in cycles per sample.
        half_band(double edge, bool clean);

        /// Returns the number of outputs. It may work in place, and writes up to max_lanes more.
        size_t push(const sample* in, size_t count, sample* out);

    private:
        std::vector<float> d_taps;
        bool d_clean;
        volk::vector<sample> d_even, d_odd;
        size_t d_held; // the pairs of samples in d_even and d_odd
        std::optional<sample> d_unpaired;
    };

    double d_ratio;
    std::vector<half_band> d_halvings;
    std::optional<resampler> d_last;
    volk::vector<sample> d_halved;
    planar_buffer d_planar;
    std::vector<sample> d_out;
};

} // namespace gr::uep
