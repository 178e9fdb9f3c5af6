// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/ofdm/kernels.h"

namespace gr::uep::phy::ofdm
{

using complex = std::complex<double>;

/// Solves T x = y for a positive definite Hermitian Toeplitz matrix in O(size^2): the
/// Levinson-Durbin recursion once, then the Gohberg-Semencul formula for each y (Golub and Van
/// Loan, "Matrix Computations", section 4.7; Gohberg and Semencul, "On the Inversion of Finite
/// Toeplitz Matrices and Their Continuous Analogs", 1972).
///
/// Range: sizes that are multiples of 32, and condition numbers up to about 1e9.
class toeplitz_solver
{
public:
    explicit toeplitz_solver(size_t size);

    void factor(const complex* first_column);
    void solve(const complex* y, complex* x);

private:
    double d_error = 1;
    padded_vector d_forward, d_backward;
    padded_vector d_input, d_first, d_second; // scratch
};

} // namespace gr::uep::phy::ofdm
