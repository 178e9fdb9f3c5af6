// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/ofdm/frame_format.h"
#include "phy/ofdm/scattering_profile.h"
#include "phy/ofdm/toeplitz_solver.h"

#include <gnuradio/fft/fft.h>

namespace gr::uep::phy::ofdm
{

/// One measurement of the channel's gain.
struct pilot {
    uint32_t symbol;     ///< in the window
    uint32_t subcarrier; ///< among those that have pilots
    complex gain;
    double weight; ///< the usual noise variance over its own
};

/// The minimum-mean-square-error estimate of the gain of every cell in a window of rows, from all
/// its pilots at once: the two-dimensional Wiener filter of Hoeher, Kaiser and Robertson
/// ("Two-Dimensional Pilot-Symbol-Aided Channel Estimation by Wiener Filtering", 1997), with each
/// carrier's gain expanded in Legendre polynomials over time.
///
/// Conjugate gradients solve the equations. The preconditioner filters each term in frequency on
/// its own, which would be exact if every row had pilots on the same carriers, so few steps are
/// needed.
///
/// Range: up to about 1.7 cycles of the greatest Doppler shift in a window, and Es/N0 up to 50 dB.
class wiener_filter
{
public:
    explicit wiener_filter(const mode& form);

    /// `noise` is the variance of a pilot of weight 1.
    void fit(const std::vector<pilot>& pilots, size_t symbols, const scattering_profile& profile,
             double noise);

    size_t terms() const { return d_terms; }

    /// The max_terms polynomials at one row. Each has a mean square of 1.
    const float* polynomials(size_t symbol) const { return &d_polynomials[symbol * max_terms]; }

    /// A term's value on each of the carriers that have pilots.
    const complex* term(size_t index) const { return &d_solution[index * d_size]; }

    complex gain(const pilot& where) const { return evaluate(d_solution, where); }

    /// How many complex values the fit has in effect taken from the pilots.
    double degrees_of_freedom() const;

    /// The variance of a row's estimate, over `noise`.
    double error(size_t symbol) const;

    /// For a scattering_profile: the periodograms of the first `count` terms as they would be
    /// without the filter's shrinking. Returns the noise in a bin, over `noise`.
    double periodograms(const std::vector<pilot>& pilots, size_t count, std::vector<float>& out);

    /// Each term on every carrier, one term after another.
    void interpolate(const scattering_profile& profile, planar_buffer& out);

private:
    using term_values = std::vector<complex>; // d_size for each term

    void make_polynomials(size_t symbols);
    double aliased_power(const scattering_profile& profile) const;
    void refine(const std::vector<pilot>& pilots, const scattering_profile& profile, double noise,
                double allowed_error);
    void factor(const scattering_profile& profile);
    double precondition(const term_values& residual, term_values& step, term_values& dual);
    complex evaluate(const term_values& values, const pilot& where) const;
    void project(complex value, const pilot& where, size_t count, term_values& out) const;

    const mode& d_mode;
    size_t d_size; // the carriers that have pilots
    size_t d_terms = 0;
    double d_density = 1;          // the weight of a carrier's pilots, on average
    double d_subcarrier_noise = 1; // what is left of the noise when they are combined
    std::array<double, max_terms> d_freedom{};
    std::vector<float> d_polynomials;
    std::vector<toeplitz_solver> d_solvers;
    std::vector<complex> d_roots; // of unity, one for each bin of delay
    std::vector<float> d_window;
    term_values d_solution;
    term_values d_dual; // the solution is the channel's covariance times this
    fft::fft_complex_rev d_to_delay;
    fft::fft_complex_fwd d_to_subcarriers;
};

} // namespace gr::uep::phy::ofdm
