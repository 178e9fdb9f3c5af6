// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/waveform.h"
#include "phy/ofdm/frame_format.h"

namespace gr::uep::phy::ofdm
{

/// A basis expansion model: over a window of a few dozen OFDM symbols, each subcarrier's gain is a
/// sum of at most this many Legendre polynomials in time, called *terms*. The faster the channel
/// changes, the more terms have power.
constexpr size_t max_terms = 9;

/// Delay bins per symbol period. The bins are in the order of an FFT, so the second half holds the
/// negative delays.
constexpr double bins_per_period = 2;

/// How the channel's power is spread over delay and over the terms, which stand for Doppler shift.
/// This is Bello's scattering function ("Characterization of Randomly Time-Variant Linear
/// Channels", 1963). It is estimated by averaging periodograms, and keeping the bins that exceed
/// their noise by three standard deviations.
///
/// Range: delays of up to one cyclic prefix either way. Paths less than about 3 symbol periods
/// apart merge.
class scattering_profile
{
public:
    explicit scattering_profile(const mode& form);

    bool empty() const { return d_count == 0; }
    size_t bins() const { return d_bins; }

    /// Averages in one window's periodograms: bins() values for term 0, then for term 1, and so on.
    /// `noise` is the noise power in each bin. Delays with less than `least_share` of the strongest
    /// one's power are left out.
    void add(const std::vector<float>& periodograms, double noise, double least_share = 0);

    /// The number of terms in use. The higher ones have no power.
    size_t terms() const { return d_terms; }

    /// The expected power of a term in each bin.
    const float* power(size_t term) const { return &d_power[term * d_bins]; }

    /// The delay, in bins, on which to centre a cyclic prefix of this length so that the least
    /// power falls outside it.
    ptrdiff_t best_centre(size_t cyclic_prefix) const;

    /// Shifts the delays so that bin `centre` becomes 0, after the FFT window has moved by as much.
    void recentre(ptrdiff_t centre);

    std::vector<echo> echoes() const;

private:
    void find_delays(double least_share);
    void find_terms();
    double delay(size_t bin) const;

    size_t d_bins;
    // The largest phase change of a path, in radians, from the middle of a window to its end.
    double d_max_phase_change;
    size_t d_count = 0;
    size_t d_terms = 0;
    double d_variance = 0;       // of the noise in d_mean
    std::vector<float> d_mean;   // the mean periodograms, with the noise power subtracted
    std::vector<float> d_delays; // the power delay profile, scaled to a sum of 1
    std::array<double, max_terms> d_term_power{};
    std::vector<float> d_power;
};

} // namespace gr::uep::phy::ofdm
