// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/ofdm/fft_demodulator.h"
#include "phy/ofdm/wiener_filter.h"

namespace gr::uep::phy::ofdm
{

/// The channel statistics that are carried from one window of OFDM symbols to the next.
struct channel_state {
    explicit channel_state(const mode& form)
        : profile(form), subcarrier_noise(form.pilot_subcarriers(), 1)
    {
    }

    scattering_profile profile;
    /// The noise variance of a cell in the last window.
    double noise = 0;
    /// The noise variance of each pilot-bearing subcarrier, relative to `noise`.
    std::vector<float> subcarrier_noise;
    /// The variance of the common phase error (the phase noise that all cells of an OFDM symbol
    /// share), in radians squared.
    double phase_noise = 0;
    size_t windows = 0;
    /// True if the channel's Doppler and delay spreads are so large that the fit is poor at a
    /// window's ends, unless it also has pilots from beyond them.
    bool wants_margin = false;
};

/// How the channel gain changes from one OFDM symbol to the next, as sums over a span's subcarriers
/// and OFDM symbols. The tracking loops fit straight lines to these. x is a subcarrier's frequency
/// in symbol rates, from -0.5 to 0.5.
struct channel_motion {
    std::array<double, 3> power{};      ///< the gain's power, weighted with 1, x and x^2
    std::array<double, 2> phase_step{}; ///< the power times the phase step, weighted with 1 and x
    double change = 0;                  ///< the squared magnitude of the gain's change
    double cells = 0;                   ///< the number of terms in each sum
    double noise = 0;                   ///< the noise variance, summed likewise

    /// For the carrier's drift: `power` and `phase_step` again, weighted with t in place of x. t is
    /// the time in OFDM symbols since the first that was read.
    std::array<double, 3> power_in_time{};
    std::array<double, 2> phase_step_in_time{};
};

/// Estimates the channel over a window of OFDM symbols, equalises the cells, and gives each cell's
/// signal-to-noise ratio as channel state information.
///
/// A wiener_filter fits the pilots, using the scattering profile and the noise variance of the
/// earlier windows. If the residual shows a different noise variance, as in a first window or when
/// a new path appears, the profile and the fit are updated in turn until they agree. The common
/// phase error of each OFDM symbol, from the oscillators' phase noise, is corrected on top of the
/// fit.
///
/// The noise variance is the pilots' residual power, corrected for the degrees of freedom that the
/// fit used. An OFDM symbol or a subcarrier with clearly more noise gets its own variance. The
/// variance of the channel estimate is added to each.
class channel_estimator
{
public:
    explicit channel_estimator(const mode& form);

    /// Equalises `count` OFDM symbols of `grid`, from index `first` on, into `cells` and `snr`, and
    /// adds to `motion`. The pilots of `margin` more OFDM symbols on either side are used too,
    /// unless they fit badly, as at the end of a transmission.
    void equalize(const received_grid& grid, size_t first, size_t count, size_t margin,
                  channel_state& state, sample* cells, float* snr, channel_motion& motion);

private:
    void gather_pilots(const received_grid& grid, size_t first, size_t count);
    void weigh_pilots(const received_grid& grid, const channel_state& state);
    double track_common_phase(const channel_state& state);
    double measure_noise(double freedom, double expected);
    void learn_subcarrier_noise(channel_state& state) const;
    float subcarrier_excess(const channel_state& state, size_t subcarrier) const;
    void measure_motion(channel_motion& motion);
    void measure_drift(size_t first, channel_motion& motion) const;

    const mode& d_mode;
    wiener_filter d_filter;
    std::vector<pilot> d_pilots;
    // d_pilots with the fast part of the common phase error removed.
    std::vector<pilot> d_derotated;
    std::vector<double> d_errors;      // the squared residual of each pilot
    std::vector<float> d_symbol_noise; // each OFDM symbol's noise variance in excess of the usual
    std::vector<float> d_subcarrier_noise;
    // The common phase error of each OFDM symbol, as a unit phasor.
    std::vector<sample> d_common_phases;
    // The mean gains of the previous window; empty unless the channel was nearly static.
    std::vector<complex> d_last_gains;
    bool d_has_outliers = false;
    double d_phase_noise = 0;
    std::vector<float> d_periodograms;
    planar_buffer d_terms;
};

} // namespace gr::uep::phy::ofdm
