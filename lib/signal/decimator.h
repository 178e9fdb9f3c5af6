// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/filter_bank.h"

#include <optional>
#include <utility>

namespace gr::uep
{

/// Lowers the rate of a narrow signal by a whole factor, with aliases 80 dB down and no delay.
///
/// Half-band filters halve the rate while that is cheap: the first have 7 taps, of which 2 are zero
/// (Goodman and Carey, "Nine Digital Filters for Decimation and Interpolation", 1977). One longer
/// filter then divides by 2 or 3. So the cost of an input sample is the same at any ratio.
class decimator
{
public:
    /// Keeps what lies within `edge` symbol rates of 0 Hz, which must be at most 1.5.
    decimator(double samples_per_symbol, double edge);

    /// Output samples a symbol: from 2 * edge + 0.7 to twice that, unless the input has fewer.
    double ratio() const { return d_ratio; }

    /// The outputs and their number, which last until the next call. At a factor of 1 they are the
    /// input itself; otherwise parts that are not usable count as 0, as in split().
    std::pair<const sample*, size_t> push(const sample* in, size_t count);

private:
    class half_band
    {
    public:
        /// `edge` is in cycles a sample.
        half_band(double edge, bool clean);

        /// Returns the number of outputs. It may work in place, and writes up to max_lanes more.
        size_t push(const sample* in, size_t count, sample* out);

    private:
        std::vector<float> d_taps;
        bool d_clean;
        volk::vector<sample> d_even, d_odd;
        size_t d_held; // pairs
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
