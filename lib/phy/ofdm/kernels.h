// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/vector_ops.h"

// The OFDM receiver's SIMD loops. Each `count` must be a multiple of 16.
namespace gr::uep::phy::ofdm
{

/// out[i] += a[i] * conj(b[i]).
void add_products(planar_in a, planar_in b, planar_out out, size_t count);

/// The channel gain and the noise variance of one OFDM symbol. Subcarrier i has the gain
/// common_phase * (sum over k < term_count of weights[k] * terms[k * count + i]).
struct symbol_model {
    planar_in terms;
    const float* weights;
    size_t term_count;
    sample common_phase; ///< a unit phasor
    const float* subcarrier_noise;
    float symbol_noise; ///< cell i has the noise variance subcarrier_noise[i] + symbol_noise
};

/// The one-tap zero-forcing equaliser: out[i] = in[i] / gain, and snr[i] = |gain|^2 / noise.
void equalize(const symbol_model& model, planar_in in, sample* out, float* snr, size_t count);

/// A planar vector of complex doubles, with `padding` zeros on either side so that SIMD loops may
/// run past its ends.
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
/// T, last entry first. It writes the prediction-error filter `forward`, for which T forward =
/// (error, 0, ..., 0), and returns that error. `backward` receives the same filter reversed and
/// conjugated.
double durbin(const padded_vector& reversed, padded_vector& forward, padded_vector& backward);

} // namespace gr::uep::phy::ofdm
