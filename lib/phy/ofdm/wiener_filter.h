// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/ofdm/frame_format.h"
#include "phy/ofdm/scattering_profile.h"
#include "phy/ofdm/toeplitz_solver.h"

#include <gnuradio/fft/fft.h>

namespace gr::uep::phy::ofdm
{

/// The channel gain as one pilot measured it.
struct pilot {
    uint32_t symbol;     ///< the OFDM symbol, counted within the window
    uint32_t subcarrier; ///< counted among the pilot-bearing subcarriers
    complex gain;
    double weight; ///< the usual noise variance divided by this pilot's
};

/// The minimum-mean-square-error (MMSE) estimate of the channel gain in every cell of a window of
/// OFDM symbols, from all its pilots at once. This is the two-dimensional Wiener filter of Hoeher,
/// Kaiser and Robertson ("Two-Dimensional Pilot-Symbol-Aided Channel Estimation by Wiener
/// Filtering", 1997), with each subcarrier's gain expanded in Legendre polynomials over time.
///
/// The equations are solved by conjugate gradients. The preconditioner filters each term across
/// frequency on its own. That would be exact if all OFDM symbols had their pilots on the same
/// subcarriers, so few iterations are needed.
///
/// Range: up to about 1.7 cycles of the greatest Doppler shift in a window, and Es/N0 up to 50 dB.
class wiener_filter
{
public:
    explicit wiener_filter(const mode& form);

    /// Fits a window of `symbols` OFDM symbols. `noise` is the noise variance of a pilot of weight
    /// 1.
    void fit(const std::vector<pilot>& pilots, size_t symbols, const scattering_profile& profile,
             double noise);

    size_t terms() const { return d_terms; }

    /// The values of the max_terms polynomials at one OFDM symbol. Each polynomial has a mean
    /// square of 1 over the window.
    const float* polynomials(size_t symbol) const { return &d_polynomials[symbol * max_terms]; }

    /// One polynomial's coefficient on each pilot-bearing subcarrier.
    const complex* term(size_t index) const { return &d_solution[index * d_size]; }

    complex gain(const pilot& where) const { return evaluate(d_solution, where); }

    /// The effective number of complex parameters that the fit has estimated from the pilots.
    double degrees_of_freedom() const;

    /// The error variance of the estimated gain in one OFDM symbol, relative to `noise`.
    double error(size_t symbol) const;

    /// Computes the input of scattering_profile::add(): the periodograms over delay of the first
    /// `count` terms. The fit's residual is added back first, so that paths which the profile lacks
    /// can appear. Returns the noise power in a bin, relative to `noise`.
    double periodograms(const std::vector<pilot>& pilots, size_t count, std::vector<float>& out);

    /// Interpolates the coefficients to all subcarriers, and writes them term after term.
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
    size_t d_size; // the number of pilot-bearing subcarriers
    size_t d_terms = 0;
    double d_density = 1; // the mean, over those subcarriers, of their pilots' total weight
    double d_subcarrier_noise = 1; // the noise variance once a subcarrier's pilots are combined
    std::array<double, max_terms> d_freedom{};
    std::vector<float> d_polynomials;
    std::vector<toeplitz_solver> d_solvers;
    std::vector<complex> d_roots; // roots of unity, one for each delay bin
    std::vector<float> d_window;
    term_values d_solution;
    term_values d_dual; // d_solution = R d_dual, where R is the channel's covariance
    fft::fft_complex_rev d_to_delay;
    fft::fft_complex_fwd d_to_subcarriers;
};

} // namespace gr::uep::phy::ofdm
