// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/ofdm/channel_estimator.h"

#include "phy/dsp/median.h"

#include <cmath>
#include <numeric>

namespace gr::uep::phy::ofdm
{
namespace
{

constexpr size_t most_passes = 8;
constexpr size_t first_passes = 3;
constexpr size_t slow_phase_terms = 5;
constexpr double noise_tolerance = 1.25; // fit again if the noise changes by more
constexpr double least_noise = 1e-5;     // relative to the received power
constexpr double least_update = 0.05;    // the smallest weight of a new window in the running means

// Margins are worth their time once the fit's degrees of freedom exceed `least_load` times the
// number of pilots. They are dropped if they raise the noise by the factor `margin_tolerance`, as
// at the end of a transmission.
constexpr double least_load = 0.12;
constexpr double margin_tolerance = 1.8;

// Until the fit has converged, up to this share of the unexplained power appears at false delays,
// because the scattered pilots sample the channel sparsely and so alias it.
constexpr double alias_share = 0.1;

// An OFDM symbol or a subcarrier gets its own noise variance if that is this many standard
// deviations above the usual.
constexpr double outlier_threshold = 5;

} // namespace

channel_estimator::channel_estimator(const mode& form) : d_mode(form), d_filter(form) {}

void channel_estimator::equalize(const received_grid& grid, size_t first, size_t count,
                                 size_t margin, channel_state& state, sample* cells, float* snr,
                                 channel_motion& motion)
{
    gather_pilots(grid, first - margin, count + 2 * margin);
    const bool fresh = state.profile.empty();
    const double floor = least_noise * grid.power;
    state.noise = fresh ? grid.power : std::max(state.noise, floor);
    scattering_profile used = state.profile, learnt = used;
    for (size_t pass = 1;; pass++) {
        weigh_pilots(grid, state);
        d_filter.fit(d_pilots, d_symbol_noise.size(), used, state.noise / d_mode.pilot_power);
        const double freedom = d_filter.degrees_of_freedom() + track_common_phase(state);
        const double noise = std::max(measure_noise(freedom, state.noise), floor);
        if (margin > 0 && (d_has_outliers || noise > margin_tolerance * state.noise))
            return equalize(grid, first, count, 0, state, cells, snr, motion);
        const bool settled = noise < noise_tolerance * state.noise &&
                             state.noise < noise_tolerance * noise &&
                             (!fresh || pass >= first_passes);
        state.noise = noise;

        const size_t terms = std::min(std::max<size_t>(used.terms(), 1) + 2, max_terms);
        const double share = d_filter.periodograms(d_derotated, terms, d_periodograms);
        learnt = state.profile;
        learnt.add(d_periodograms, share * noise / d_mode.pilot_power,
                   settled ? 0 : alias_share * std::min(1.0, noise / grid.power));
        if (settled || pass == most_passes)
            break;
        used = learnt;
        if (fresh)
            state.phase_noise = d_phase_noise;
    }
    d_filter.interpolate(used, d_terms);
    state.profile = std::move(learnt);
    state.windows++;
    const double load = d_filter.degrees_of_freedom() / d_pilots.size();
    state.wants_margin = load > (state.wants_margin ? 0.7 : 1) * least_load;
    state.phase_noise +=
        (d_phase_noise - state.phase_noise) * std::max(1.0 / state.windows, least_update);
    learn_subcarrier_noise(state);
    weigh_pilots(grid, state);

    const size_t subcarriers = d_mode.subcarriers;
    for (size_t i = 0; i < count; i++) {
        const size_t symbol = margin + i;
        const double error = d_filter.error(symbol) * state.noise / d_mode.pilot_power;
        ofdm::equalize({d_terms.data(), d_filter.polynomials(symbol), d_filter.terms(),
                        d_common_phases[symbol], d_subcarrier_noise.data(),
                        d_symbol_noise[symbol] + static_cast<float>(error)},
                       grid.cells.data() + (first + i) * subcarriers, cells + i * subcarriers,
                       snr + i * subcarriers, subcarriers);
    }
    measure_motion(motion);
    measure_drift(first - margin, motion);
    motion.noise += state.noise * d_symbol_noise.size() * d_mode.pilot_subcarriers();
}

void channel_estimator::gather_pilots(const received_grid& grid, size_t first, size_t count)
{
    d_pilots.clear();
    const double scale = 1 / std::sqrt(d_mode.pilot_power);
    for (uint32_t symbol = 0; symbol < count; symbol++) {
        const planar_in cells = grid.cells.data() + (first + symbol) * d_mode.subcarriers;
        size_t at = d_mode.first_pilot(grid.numbers[first + symbol]);
        for (size_t subcarrier = at / d_mode.pilot_step(); at < d_mode.subcarriers;
             at += d_mode.pilot_spacing, subcarrier += d_mode.pilot_period)
            d_pilots.push_back(
                {symbol, static_cast<uint32_t>(subcarrier), scale * complex(cells[at]), 1});
    }
    d_symbol_noise.assign(&grid.symbol_noise[first], &grid.symbol_noise[first] + count);
}

void channel_estimator::weigh_pilots(const received_grid& grid, const channel_state& state)
{
    const size_t step = d_mode.pilot_step();
    d_subcarrier_noise = grid.subcarrier_noise;
    for (size_t subcarrier = 0; subcarrier < d_mode.pilot_subcarriers(); subcarrier++) {
        const float noise = static_cast<float>(state.noise) * subcarrier_excess(state, subcarrier);
        for (size_t at = subcarrier * step; at < (subcarrier + 1) * step; at++)
            d_subcarrier_noise[at] =
                std::max(noise, d_subcarrier_noise[at] + static_cast<float>(state.noise));
    }
    // The pilots are weighted only by the noise that blanking and tone cancellation report. A
    // subcarrier's learnt noise includes the fit's own error there, which would only grow if its
    // pilots counted for less.
    for (pilot& each : d_pilots)
        each.weight = state.noise / (state.noise + d_symbol_noise[each.symbol] +
                                     grid.subcarrier_noise[each.subcarrier * step + step / 2]);
}

// Estimates each OFDM symbol's common phase error: the pilots' phase against the fit, scaled down
// by the MMSE factor. Fills d_common_phases, d_errors and d_derotated, and returns the degrees of
// freedom that this used.
double channel_estimator::track_common_phase(const channel_state& state)
{
    const size_t symbols = d_symbol_noise.size(), per_symbol = d_mode.pilots_per_symbol();
    const double noise = state.noise / d_mode.pilot_power;
    std::vector<complex> gains(per_symbol);
    d_common_phases.resize(symbols);
    std::vector<double> angles(symbols);
    d_errors.resize(d_pilots.size());
    double freedom = 0, excess = 0, total = 0;
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        const pilot* pilots = &d_pilots[symbol * per_symbol];
        double phase_step = 0, power = 0;
        for (size_t i = 0; i < per_symbol; i++) {
            gains[i] = d_filter.gain(pilots[i]);
            phase_step += pilots[i].weight * (pilots[i].gain * std::conj(gains[i])).imag();
            power += pilots[i].weight * std::norm(gains[i]);
        }
        excess += phase_step * phase_step - noise * power / 2;
        total += power * power;
        const double scale = std::max(state.phase_noise, 0.0) /
                             (noise / 2 + std::max(state.phase_noise, 0.0) * power);
        freedom += scale * power / 2;
        angles[symbol] = scale * phase_step;
        d_common_phases[symbol] = phasor(angles[symbol]);
        for (size_t i = 0; i < per_symbol; i++)
            d_errors[symbol * per_symbol + i] =
                d_mode.pilot_power *
                std::norm(pilots[i].gain - gains[i] * complex(d_common_phases[symbol]));
    }

    // Leave the slow part of the phase error in d_derotated. Otherwise the scattering profile would
    // not see slow channel changes, and the power of its higher terms would decay to 0.
    for (size_t term = 0; term < slow_phase_terms; term++) {
        double mean = 0;
        for (size_t symbol = 0; symbol < symbols; symbol++)
            mean += angles[symbol] * d_filter.polynomials(symbol)[term] / symbols;
        for (size_t symbol = 0; symbol < symbols; symbol++)
            angles[symbol] -= mean * d_filter.polynomials(symbol)[term];
    }
    d_derotated = d_pilots;
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        const complex back = std::polar(1.0, -angles[symbol]);
        for (size_t i = symbol * per_symbol; i < (symbol + 1) * per_symbol; i++)
            d_derotated[i].gain *= back;
    }

    constexpr double max_phase_noise = 0.03;
    d_phase_noise = total > 0 ? std::clamp(excess / total, -max_phase_noise, max_phase_noise) : 0;
    return freedom;
}

// Returns the noise variance that the pilots' residuals show. OFDM symbols that are outliers are
// left out, and their d_symbol_noise is raised. `expected` is the variance that the fit assumed.
double channel_estimator::measure_noise(double freedom, double expected)
{
    const size_t symbols = d_symbol_noise.size(), per_symbol = d_mode.pilots_per_symbol();
    const double left = std::max(1 - freedom / d_pilots.size(), 0.3);
    std::vector<double> noises(symbols);
    const size_t step = d_mode.pilot_step();
    for (size_t i = 0; i < d_pilots.size(); i++) {
        const pilot& each = d_pilots[i];
        const double known =
            d_subcarrier_noise[each.subcarrier * step + step / 2] + d_symbol_noise[each.symbol];
        noises[each.symbol] += d_errors[i] * expected / (known * per_symbol * left);
    }
    const double usual = std::max<double>(median({noises.begin(), noises.end()}), expected);
    const double limit = usual * (1 + 1.4 * outlier_threshold / std::sqrt(per_symbol));

    double total = 0;
    size_t count = 0;
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        if (noises[symbol] > limit) {
            const double factor = noises[symbol] / expected;
            d_symbol_noise[symbol] =
                static_cast<float>(factor * (expected + d_symbol_noise[symbol]) - expected);
        } else {
            total += noises[symbol];
            count++;
        }
    }
    d_has_outliers = count < symbols;
    return total / count;
}

void channel_estimator::learn_subcarrier_noise(channel_state& state) const
{
    std::vector<double> totals(state.subcarrier_noise.size()), counts(totals.size());
    for (size_t i = 0; i < d_pilots.size(); i++) {
        totals[d_pilots[i].subcarrier] +=
            d_errors[i] / (state.noise + d_symbol_noise[d_pilots[i].symbol]);
        counts[d_pilots[i].subcarrier]++;
    }
    const double update = std::max(1.0 / state.windows, least_update);
    for (size_t i = 0; i < totals.size(); i++)
        state.subcarrier_noise[i] +=
            static_cast<float>(update * (totals[i] / counts[i] - state.subcarrier_noise[i]));
}

float channel_estimator::subcarrier_excess(const channel_state& state, size_t subcarrier) const
{
    const double windows = std::clamp<double>(state.windows, 1, 2 / least_update);
    const double pilots = windows * d_symbol_noise.size() / d_mode.pilot_period;
    const float noise = state.subcarrier_noise[subcarrier];
    return (noise - 1) * std::abs(noise - 1) * pilots > outlier_threshold * outlier_threshold
               ? noise
               : 1;
}

void channel_estimator::measure_motion(channel_motion& motion)
{
    // The gain is a sum of polynomials in time, so the sums over the OFDM symbols can be taken once
    // for each pair of polynomials, and then serve every subcarrier.
    const size_t symbols = d_symbol_noise.size(), terms = d_filter.terms(),
                 size = d_mode.pilot_subcarriers();
    double phase_steps[max_terms][max_terms] = {}, changes[max_terms][max_terms] = {};
    for (size_t symbol = 1; symbol < symbols; symbol++) {
        const float *now = d_filter.polynomials(symbol), *before = d_filter.polynomials(symbol - 1);
        for (size_t a = 0; a < terms; a++) {
            for (size_t b = 0; b <= a; b++) {
                phase_steps[a][b] += now[a] * before[b] - now[b] * before[a];
                changes[a][b] += (a == b ? 1 : 2) * (now[a] - before[a]) * (now[b] - before[b]);
            }
        }
    }
    // A slow rotation is lost in the noise of one window, but shows as a phase difference from the
    // previous window.
    const bool is_slow = terms > 0 && terms <= 2;
    const bool compares = is_slow && motion.cells > 0 && !d_last_gains.empty();
    const double steps = symbols / (symbols - 1.0);
    for (size_t subcarrier = 0; subcarrier < size; subcarrier++) {
        double power = 0, phase_step = 0;
        for (size_t a = 0; a < terms; a++) {
            const complex one = d_filter.term(a)[subcarrier];
            power += symbols * std::norm(one);
            for (size_t b = 0; b <= a; b++) {
                const complex other = d_filter.term(b)[subcarrier];
                phase_step += steps * phase_steps[a][b] *
                              (one.imag() * other.real() - one.real() * other.imag());
                motion.change +=
                    steps * changes[a][b] * (one.real() * other.real() + one.imag() * other.imag());
            }
        }
        if (compares)
            phase_step =
                power / symbols *
                std::arg(d_filter.term(0)[subcarrier] * std::conj(d_last_gains[subcarrier]));
        const double x = (subcarrier + 0.5) / size - 0.5;
        motion.power[0] += power;
        motion.power[1] += power * x;
        motion.power[2] += power * x * x;
        motion.phase_step[0] += phase_step;
        motion.phase_step[1] += phase_step * x;
    }
    motion.cells += symbols * size;
    d_last_gains.clear();
    if (is_slow)
        d_last_gains.assign(d_filter.term(0), d_filter.term(0) + size);
}

// Adds to the sums in time. `first` is the index in the received grid at which the fit began.
void channel_estimator::measure_drift(size_t first, channel_motion& motion) const
{
    const size_t symbols = d_symbol_noise.size(), terms = d_filter.terms();
    complex products[max_terms][max_terms] = {};
    for (size_t a = 0; a < terms; a++) {
        for (size_t b = 0; b <= a; b++) {
            for (size_t subcarrier = 0; subcarrier < d_mode.pilot_subcarriers(); subcarrier++)
                products[a][b] +=
                    d_filter.term(a)[subcarrier] * std::conj(d_filter.term(b)[subcarrier]);
            products[b][a] = std::conj(products[a][b]);
        }
    }
    for (size_t symbol = 1; symbol < symbols; symbol++) {
        const float *now = d_filter.polynomials(symbol), *before = d_filter.polynomials(symbol - 1);
        complex step; // the sum over subcarriers of gain * conj(previous gain)
        for (size_t a = 0; a < terms; a++)
            for (size_t b = 0; b < terms; b++)
                step += double{now[a] * before[b]} * products[a][b];
        step *= symbols / (symbols - 1.0);
        const auto time = static_cast<double>(first + symbol);
        motion.power_in_time[0] += step.real();
        motion.power_in_time[1] += step.real() * time;
        motion.power_in_time[2] += step.real() * time * time;
        motion.phase_step_in_time[0] += step.imag();
        motion.phase_step_in_time[1] += step.imag() * time;
    }
}

} // namespace gr::uep::phy::ofdm
