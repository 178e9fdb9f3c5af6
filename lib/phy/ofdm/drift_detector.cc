// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/ofdm/drift_detector.h"

#include "phy/ofdm/kernels.h"
#include "signal/vector_ops.h"

#include <cmath>

namespace gr::uep::phy::ofdm
{
namespace
{

using complex = std::complex<double>;

// In (symbol rate)^2.
constexpr double least_drift = 2e-9;
constexpr double drift_step = 5e-10;

// A drift is accepted if correcting it raises the power of the summed correlations by this many
// times their noise variance. That is 2.8 standard deviations.
constexpr double least_gain = 4;

std::vector<complex> prefix_correlations(const mode& form, planar_in samples, size_t count)
{
    const size_t lag = search_ratio * form.subcarriers,
                 cyclic_prefix = search_ratio * form.cyclic_prefix;
    planar_buffer symbol(lag + cyclic_prefix);
    const planar_out products = symbol.data();
    std::vector<complex> correlations;
    for (size_t at = 0; at + lag + symbol.size() <= count; at += symbol.size()) {
        products.clear(symbol.size());
        add_products(samples + (at + lag), samples + at, products, symbol.size());
        // An interfering tone also correlates outside the cyclic prefix, so that is subtracted.
        correlations.push_back(complex(sum(products, cyclic_prefix)) -
                               complex(sum(products + cyclic_prefix, lag)) *
                                   (1.0 * cyclic_prefix / lag));
    }
    return correlations;
}

complex derotated_sum(const std::vector<complex>& values, double phase_step)
{
    const complex step = std::polar(1.0, -phase_step);
    complex total;
    for (auto value = values.rbegin(); value != values.rend(); ++value)
        total = total * step + *value;
    return total;
}

} // namespace

std::optional<double> detect_drift(const mode& form, planar_in samples, size_t count, size_t start)
{
    const std::vector<complex> correlations =
        prefix_correlations(form, samples + start, count - start);
    const double step_per_drift = 2 * pi * form.subcarriers * form.ofdm_symbol_length();
    const complex steady = derotated_sum(correlations, 0);
    complex peak = steady;
    double best = 0;
    for (double drift = -max_drift; drift < max_drift; drift += drift_step) {
        const complex total = derotated_sum(correlations, drift * step_per_drift);
        if (std::norm(total) > std::norm(peak)) {
            peak = total;
            best = drift;
        }
    }

    // Fading changes the correlations' magnitudes, so the noise is measured only in quadrature to
    // their expected phase.
    double noise = 0;
    for (size_t symbol = 0; symbol < correlations.size(); symbol++) {
        const double phase = std::arg(peak) + best * step_per_drift * symbol;
        noise += 2 * std::pow((correlations[symbol] * std::polar(1.0, -phase)).imag(), 2);
    }
    if (!(std::abs(best) > least_drift && std::norm(peak) - std::norm(steady) > least_gain * noise))
        return {};
    return 2 * pi * best / (search_ratio * search_ratio);
}

} // namespace gr::uep::phy::ofdm
