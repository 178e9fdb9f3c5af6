// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/ofdm/fft_demodulator.h"
#include "phy/ofdm/wiener_filter.h"

namespace gr::uep::phy::ofdm
{

/// What has been learnt of the channel, and is carried from one window of rows to the next.
struct channel_state {
    explicit channel_state(const mode& form)
        : profile(form), subcarrier_noise(form.pilot_subcarriers(), 1)
    {
    }

    scattering_profile profile;
    double noise = 0;                    ///< of a cell in the last window
    std::vector<float> subcarrier_noise; ///< over `noise`, on the carriers that have pilots
    double phase_noise = 0; ///< the variance of the phase that all of a row shares, around the fit
    size_t windows = 0;
    bool wants_margin = false; ///< it is too fast and too wide to extrapolate to a window's ends
};

/// How the gain changes from row to row, as sums over carriers and rows. x is a carrier's frequency
/// in symbol rates.
struct channel_motion {
    std::array<double, 3> power{};      ///< weighted with 1, x and x^2
    std::array<double, 2> phase_step{}; ///< power times the phase step, weighted with 1 and x
    double change = 0;                  ///< the power of the step itself
    double cells = 0;
    double noise = 0;

    /// For the drift, `power` and `phase_step` again, with t, the time in rows from the first that
    /// was read, in place of x.
    std::array<double, 3> power_in_time{};
    std::array<double, 2> phase_step_in_time{};
};

/// Equalises a window of rows, and finds each cell's signal-to-noise ratio.
///
/// A wiener_filter is given the scattering profile and the noise of the windows before. If the
/// pilots then show another noise, as after a new path or in a first window, profile and fit are
/// made again in turn. The phase that a row's cells share is tracked on top, for the oscillators'
/// noise.
///
/// The noise is what the fit leaves of the pilots, corrected for the degrees of freedom it used. A
/// row or a carrier has its own where that is clearly greater, and the estimate's error is added.
class channel_estimator
{
public:
    explicit channel_estimator(const mode& form);

    /// Takes `count` of the rows, from index `first` on, and adds to `motion`. The pilots of
    /// `margin` more rows on either side help, unless they prove not to belong.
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
    std::vector<pilot> d_derotated;    // without the phase that their row shares
    std::vector<double> d_errors;      // the power that the fit leaves of each pilot
    std::vector<float> d_symbol_noise; // on top of the usual
    std::vector<float> d_subcarrier_noise;
    std::vector<sample> d_common_phases; // of each row
    std::vector<complex> d_last_gains;   // of the window before, if it hardly moved
    bool d_has_outliers = false;
    double d_phase_noise = 0;
    std::vector<float> d_periodograms;
    planar_buffer d_terms;
};

} // namespace gr::uep::phy::ofdm
