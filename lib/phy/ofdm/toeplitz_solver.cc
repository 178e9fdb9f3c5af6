// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/ofdm/toeplitz_solver.h"

namespace gr::uep::phy::ofdm
{

toeplitz_solver::toeplitz_solver(size_t size)
    : d_forward(size), d_backward(size), d_input(size), d_first(size), d_second(size)
{
}

void toeplitz_solver::factor(const complex* first_column)
{
    const size_t last = d_input.size - 1;
    for (size_t i = 0; i <= last; i++)
        d_input.set(last - i, first_column[i]);
    d_error = durbin(d_input, d_forward, d_first);
    for (size_t i = 0; i < last; i++)
        d_backward.set(i + 1, d_first[i]);
}

// The inverse is (F F* - B B*) / error, where F and B are the triangular Toeplitz matrices that
// convolve with the two filters. To apply F*, reverse and conjugate, apply F, and reverse and
// conjugate again.
void toeplitz_solver::solve(const complex* y, complex* x)
{
    const size_t last = d_input.size - 1;
    for (size_t i = 0; i <= last; i++) {
        d_input.set(i, std::conj(y[last - i]));
        x[i] = 0;
    }
    for (const padded_vector* filter : {&d_forward, &d_backward}) {
        convolve(*filter, d_input, d_first);
        for (size_t i = 0; i <= last; i++)
            d_second.set(i, std::conj(d_first[last - i]));
        convolve(*filter, d_second, d_first);
        const double scale = (filter == &d_forward ? 1 : -1) / d_error;
        for (size_t i = 0; i <= last; i++)
            x[i] += scale * d_first[i];
    }
}

} // namespace gr::uep::phy::ofdm
