// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/vector_ops.h"

// The OFDM receiver's vector loops. Counts of floats are multiples of 16.
namespace gr::uep::phy::ofdm
{

/// out[i] += a[i] * conj(b[i]).
void add_products(planar_in a, planar_in b, planar_out out, size_t count);

/// The channel and the noise of one row.
struct symbol_model {
    planar_in terms; ///< `count` values for each term, one term after another
    const float* weights;
    size_t term_count;   ///< the gain is the weighted sum of so many terms
    sample common_phase; ///< times this, whose magnitude is 1
    const float* subcarrier_noise;
    float symbol_noise; ///< a cell's noise variance is its carrier's plus this
};

/// Divides the cells by the channel's gain, and gives the signal-to-noise ratio of each.
void equalize(const symbol_model& model, planar_in in, sample* out, float* snr, size_t count);

/// Complex doubles. At least `padding` zeros lie on either side, which the kernels may touch.
struct padded_vector {
    static constexpr size_t padding = 32;

    explicit padded_vector(size_t count)
        : size(count), real(count + 2 * padding), imaginary(real.size())
    {
    }
    double* re() { return &real[padding]; }
    double* im() { return &imaginary[padding]; }
    const double* re() const { return &real[padding]; }
    const double* im() const { return &imaginary[padding]; }
    std::complex<double> operator[](size_t i) const { return {re()[i], im()[i]}; }
    void set(size_t i, std::complex<double> value)
    {
        re()[i] = value.real();
        im()[i] = value.imag();
    }

    size_t size;
    std::vector<double> real;
    std::vector<double> imaginary;
};

/// out[i] = sum over k <= i of a[k] * b[i - k]. The size is a multiple of 32.
void convolve(const padded_vector& a, const padded_vector& b, padded_vector& out);

/// The Levinson-Durbin recursion. `reversed` holds the first column of a Hermitian Toeplitz matrix
/// T, last entry first. Gives the prediction-error filter, for which T `forward` = (error, 0, ...),
/// and returns that error. `backward` is the filter reversed and conjugated.
double durbin(const padded_vector& reversed, padded_vector& forward, padded_vector& backward);

} // namespace gr::uep::phy::ofdm
