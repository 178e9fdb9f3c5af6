// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/ofdm/wiener_filter.h"

#include "signal/vector_ops.h"

#include <cmath>
#include <numeric>

namespace gr::uep::phy::ofdm
{
namespace
{

constexpr size_t most_steps = 12;

// The iteration stops when the remaining error is about this share of the pilots' noise.
constexpr double tolerance = 0.005;
constexpr double early_tolerance = 0.002;

// fit() works in stages, each of which assumes this share of the previous one's noise, and so takes
// in weaker paths.
constexpr double stage_ratio = 0.03;
constexpr double least_stage = 5; // the smallest assumed noise, relative to the true noise
constexpr size_t confusable_terms = 3;

double real_product(const std::vector<complex>& a, const std::vector<complex>& b)
{
    double real = 0, imaginary = 0;
    for (size_t i = 0; i < a.size(); i++) {
        real += a[i].real() * b[i].real();
        imaginary += a[i].imag() * b[i].imag();
    }
    return real + imaginary;
}

} // namespace

wiener_filter::wiener_filter(const mode& form)
    : d_mode(form), d_size(form.pilot_subcarriers()), d_solvers(max_terms, toeplitz_solver(d_size)),
      d_to_delay(static_cast<int>(2 * d_size)),
      d_to_subcarriers(static_cast<int>(2 * form.subcarriers))
{
    static_assert(bins_per_period == 2);
    for (size_t i = 0; i < 2 * d_size; i++)
        d_roots.push_back(std::polar(1.0, -pi * i / d_size));
    // Blackman's window, scaled so that the bins of a periodogram add up to the mean power.
    for (size_t i = 0; i < d_size; i++) {
        const double angle = 2 * pi * (i + 1) / (d_size + 1);
        d_window.push_back(
            static_cast<float>(0.42 - 0.5 * std::cos(angle) + 0.08 * std::cos(2 * angle)));
    }
    const double energy =
        std::inner_product(d_window.begin(), d_window.end(), d_window.begin(), 0.);
    for (float& value : d_window)
        value /= static_cast<float>(std::sqrt(2 * d_size * energy));
}

// Tabulates the discrete Legendre (Gram) polynomials, which are orthogonal over equally spaced
// points, by their three-term recurrence.
void wiener_filter::make_polynomials(size_t symbols)
{
    if (d_polynomials.size() == symbols * max_terms)
        return;
    d_polynomials.resize(symbols * max_terms);
    const auto scale = [symbols](double order) {
        return order / 2 * std::sqrt((symbols * symbols - order * order) / (4 * order * order - 1));
    };
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        double value = 1, before = 0;
        for (size_t order = 0; order < max_terms; order++) {
            d_polynomials[symbol * max_terms + order] = static_cast<float>(value);
            const double next = (symbol - (symbols - 1) / 2.0) * value - before;
            before = scale(order + 1.0) * value;
            value = next / scale(order + 1.0);
        }
    }
}

void wiener_filter::factor(const scattering_profile& profile)
{
    const size_t bins = 2 * d_size;
    std::vector<complex> covariance(d_size);
    d_freedom.fill(0);
    for (size_t term = 0; term < d_terms; term++) {
        std::fill(covariance.begin(), covariance.end(), 0);
        covariance[0] = d_subcarrier_noise;
        for (size_t bin = 0; bin < bins; bin++) {
            const double power = profile.power(term)[bin];
            if (power == 0)
                continue;
            d_freedom[term] += power / (power + d_subcarrier_noise / bins) / bins_per_period;
            for (size_t lag = 0; lag < d_size; lag++)
                covariance[lag] += power * d_roots[bin * lag & (bins - 1)];
        }
        d_solvers[term].factor(covariance.data());
    }
}

complex wiener_filter::evaluate(const term_values& values, const pilot& where) const
{
    complex total;
    for (size_t term = 0; term < d_terms; term++)
        total += double{polynomials(where.symbol)[term]} * values[term * d_size + where.subcarrier];
    return total;
}

void wiener_filter::project(complex value, const pilot& where, size_t count, term_values& out) const
{
    value *= where.weight / d_density;
    for (size_t term = 0; term < count; term++)
        out[term * d_size + where.subcarrier] += double{polynomials(where.symbol)[term]} * value;
}

// With the channel's covariance R and the noise variance s, computes dual = (R + s I)^-1 residual
// and step = R dual. Returns the inner product of residual and step.
double wiener_filter::precondition(const term_values& residual, term_values& step,
                                   term_values& dual)
{
    for (size_t term = 0; term < d_terms; term++)
        d_solvers[term].solve(&residual[term * d_size], &dual[term * d_size]);
    for (size_t i = 0; i < residual.size(); i++)
        step[i] = residual[i] - d_subcarrier_noise * dual[i];
    return real_product(residual, step);
}

void wiener_filter::fit(const std::vector<pilot>& pilots, size_t symbols,
                        const scattering_profile& profile, double noise)
{
    make_polynomials(symbols);
    d_terms = profile.terms();
    d_density = 0;
    for (const pilot& each : pilots)
        d_density += each.weight / d_size;
    d_solution.assign(d_terms * d_size, 0);
    d_dual.assign(d_terms * d_size, 0);
    // Where the pilots can hardly tell a weak path from the alias of a strong one, the first
    // iteration would give the weak path too much power, and later ones correct that only slowly.
    // So the strong paths are fitted first, by assuming more noise than there is.
    for (double assumed = stage_ratio * aliased_power(profile) * 2 * d_size * d_density;
         assumed > least_stage * noise; assumed *= stage_ratio)
        refine(pilots, profile, assumed, early_tolerance * assumed);
    refine(pilots, profile, noise, tolerance * noise);
}

// The power of the strongest path that the pilots alias onto another path's delay. It is 0 if there
// is none, or if the channel is so slow that aliases cannot be mistaken for paths.
double wiener_filter::aliased_power(const scattering_profile& profile) const
{
    const size_t bins = 2 * d_size, offset = 2 * 3 * d_mode.pilots_per_symbol();
    float greatest = 0;
    for (size_t term = 0; d_terms > confusable_terms && term < confusable_terms; term++) {
        const float* power = profile.power(term);
        for (size_t bin = 0; bin < bins; bin++)
            if (const float other = power[(bin + offset) % bins]; power[bin] > 0 && other > 0)
                greatest = std::max({greatest, power[bin], other});
    }
    return greatest;
}

void wiener_filter::refine(const std::vector<pilot>& pilots, const scattering_profile& profile,
                           double noise, double allowed_error)
{
    d_subcarrier_noise = noise / d_density;
    factor(profile);

    const size_t count = d_terms * d_size;
    term_values residual(count), step(count), dual(count), image(count);
    term_values direction(count), dual_direction(count);
    for (size_t i = 0; i < count; i++)
        residual[i] = -d_subcarrier_noise * d_dual[i];
    for (const pilot& each : pilots)
        project(each.gain - gain(each), each, d_terms, residual);

    double last_size = INFINITY;
    for (size_t steps = 0; steps < most_steps; steps++) {
        const double size = precondition(residual, step, dual);
        const double kept = size / last_size;
        last_size = size;
        for (size_t i = 0; i < count; i++) {
            direction[i] = step[i] + kept * direction[i];
            dual_direction[i] = dual[i] + kept * dual_direction[i];
            image[i] = d_subcarrier_noise * dual_direction[i];
        }
        for (const pilot& each : pilots)
            project(evaluate(direction, each), each, d_terms, image);
        const double curvature = real_product(direction, image);
        if (!(size > 0 && curvature > 0))
            return;
        const double length = size / curvature;
        for (size_t i = 0; i < count; i++) {
            d_solution[i] += length * direction[i];
            d_dual[i] += length * dual_direction[i];
            residual[i] -= length * image[i];
        }
        // Estimate the remaining error from this iteration's improvement and the rate of
        // convergence.
        if (size * std::min(1.0, steps ? kept : 1) < allowed_error * d_size)
            return;
    }
}

double wiener_filter::degrees_of_freedom() const
{
    return std::accumulate(d_freedom.begin(), d_freedom.end(), 0.0);
}

double wiener_filter::error(size_t symbol) const
{
    double total = 0;
    for (size_t term = 0; term < d_terms; term++)
        total += d_freedom[term] * polynomials(symbol)[term] * polynomials(symbol)[term];
    return total / (d_density * d_size);
}

double wiener_filter::periodograms(const std::vector<pilot>& pilots, size_t count,
                                   std::vector<float>& out)
{
    term_values values = d_solution;
    values.resize(count * d_size);
    for (const pilot& each : pilots)
        project(each.gain - gain(each), each, count, values);
    const size_t bins = 2 * d_size;
    out.resize(count * bins);
    std::fill_n(d_to_delay.get_inbuf(), bins, 0);
    for (size_t term = 0; term < count; term++) {
        for (size_t i = 0; i < d_size; i++)
            d_to_delay.get_inbuf()[i] = d_window[i] * sample(values[term * d_size + i]);
        d_to_delay.execute();
        const sample* delays = d_to_delay.get_outbuf();
        for (size_t bin = 0; bin < bins; bin++)
            out[term * bins + bin] = std::norm(delays[bin]);
    }
    return 1 / (d_density * bins);
}

void wiener_filter::interpolate(const scattering_profile& profile, planar_buffer& out)
{
    const size_t bins = 2 * d_size, subcarriers = d_mode.subcarriers, below = d_mode.first_pilot(0);
    out.resize(d_terms * subcarriers);
    std::fill_n(d_to_delay.get_inbuf(), bins, 0);
    std::fill_n(d_to_subcarriers.get_inbuf(), 2 * subcarriers, 0);
    for (size_t term = 0; term < d_terms; term++) {
        std::copy_n(&d_dual[term * d_size], d_size, d_to_delay.get_inbuf());
        d_to_delay.execute();
        const sample* delays = d_to_delay.get_outbuf();
        sample* paths = d_to_subcarriers.get_inbuf();
        for (size_t bin = 0; bin < bins; bin++)
            paths[bin < d_size ? bin : bin + 2 * subcarriers - bins] =
                profile.power(term)[bin] * delays[bin];
        d_to_subcarriers.execute();
        const planar_out gains = out.data() + term * subcarriers;
        for (size_t at = 0; at < below; at++)
            gains.set(at, d_to_subcarriers.get_outbuf()[2 * subcarriers - below + at]);
        split(d_to_subcarriers.get_outbuf(), gains + below, subcarriers - below);
    }
}

} // namespace gr::uep::phy::ofdm
