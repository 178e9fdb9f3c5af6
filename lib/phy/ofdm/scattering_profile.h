// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/waveform.h"
#include "phy/ofdm/frame_format.h"

namespace gr::uep::phy::ofdm
{

/// Over a few dozen rows, each carrier's gain is a sum of this many Legendre polynomials in time at
/// most. The faster the channel, the more of these terms have power.
constexpr size_t max_terms = 9;

/// Delays are tabulated this finely, in the order of an FFT: the second half is negative.
constexpr double bins_per_period = 2;

/// How the channel's power is spread over delay and over the terms in time: Bello's scattering
/// function ("Characterization of Randomly Time-Variant Linear Channels", 1963), estimated by
/// averaging periodograms and keeping what stands three deviations out of their noise.
///
/// Range: delays within a guard interval of 0. Paths less than about 3 symbols apart merge.
class scattering_profile
{
public:
    explicit scattering_profile(const mode& form);

    bool empty() const { return d_count == 0; }
    size_t bins() const { return d_bins; }

    /// Adds the periodograms of the first terms, one after another, with `noise` in each bin.
    /// Delays with less than `least_share` of the strongest one's power are left out.
    void add(const std::vector<float>& periodograms, double noise, double least_share = 0);

    /// The terms from here on have no power.
    size_t terms() const { return d_terms; }

    /// The expected power of a term in each bin.
    const float* power(size_t term) const { return &d_power[term * d_bins]; }

    /// The delay, in bins, that the middle of a guard interval should have for the least power to
    /// fall outside it.
    ptrdiff_t best_centre(size_t cyclic_prefix) const;

    /// Counts delays from `centre` from now on.
    void recentre(ptrdiff_t centre);

    std::vector<echo> echoes() const;

private:
    void find_delays(double least_share);
    void find_terms();
    double delay(size_t bin) const;

    size_t d_bins;
    double d_max_phase_change; // of a path's phase from the middle of a window to its end
    size_t d_count = 0;
    size_t d_terms = 0;
    double d_variance = 0;       // of the noise in d_mean
    std::vector<float> d_mean;   // of the periodograms, less their noise
    std::vector<float> d_delays; // each bin's share of the power
    std::array<double, max_terms> d_term_power{};
    std::vector<float> d_power;
};

} // namespace gr::uep::phy::ofdm
