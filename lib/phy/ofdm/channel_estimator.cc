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
constexpr double noise_tolerance = 1.25; // a greater change calls for another pass
constexpr double least_noise = 1e-5;     // of the received power
constexpr double least_update = 0.05;    // of the means over windows

// Margins are worth their time once a fit takes this share of its pilots' freedom. They are dropped
// if they raise the noise by the second factor, as at the end of a transmission.
constexpr double least_load = 0.12;
constexpr double margin_tolerance = 1.8;

// What a fit has yet to explain leaks to the lattice's aliases with up to this share of its power.
constexpr double alias_share = 0.1;

// A row's or a carrier's noise is believed from this many deviations above the usual.
constexpr double outlier_threshold = 5;

} // namespace

channel_estimator::channel_estimator(const mode& form) : d_mode(form), d_filter(form) {}

void channel_estimator::equalize(const received_rows& rows, size_t first, size_t count,
                                 size_t margin, channel_state& state, sample* cells, float* snr,
                                 channel_motion& motion)
{
    gather(rows, first - margin, count + 2 * margin);
    const bool fresh = state.profile.empty();
    const double floor = least_noise * rows.power;
    state.noise = fresh ? rows.power : std::max(state.noise, floor);
    scattering_profile used = state.profile, learnt = used;
    for (size_t pass = 1;; pass++) {
        weigh(rows, state);
        d_filter.fit(d_pilots, d_row_noise.size(), used, state.noise / d_mode.pilot_power);
        const double freedom = d_filter.degrees_of_freedom() + follow_phase(state);
        const double noise = std::max(measure_noise(freedom, state.noise), floor);
        if (margin > 0 && (d_has_outliers || noise > margin_tolerance * state.noise))
            return equalize(rows, first, count, 0, state, cells, snr, motion);
        const bool settled = noise < noise_tolerance * state.noise &&
                             state.noise < noise_tolerance * noise &&
                             (!fresh || pass >= first_passes);
        state.noise = noise;

        const size_t terms = std::min(std::max<size_t>(used.terms(), 1) + 2, max_terms);
        const double share = d_filter.periodograms(d_steadied, terms, d_periodograms);
        learnt = state.profile;
        learnt.add(d_periodograms, share * noise / d_mode.pilot_power,
                   settled ? 0 : alias_share * std::min(1.0, noise / rows.power));
        if (settled || pass == most_passes)
            break;
        used = learnt;
        if (fresh)
            state.jitter = d_jitter;
    }
    d_filter.interpolate(used, d_terms);
    state.profile = std::move(learnt);
    state.windows++;
    const double load = d_filter.degrees_of_freedom() / d_pilots.size();
    state.wants_margin = load > (state.wants_margin ? 0.7 : 1) * least_load;
    state.jitter += (d_jitter - state.jitter) * std::max(1.0 / state.windows, least_update);
    learn_carrier_noise(state);
    weigh(rows, state);

    const size_t carriers = d_mode.carriers;
    for (size_t i = 0; i < count; i++) {
        const size_t row = margin + i;
        const double error = d_filter.error(row) * state.noise / d_mode.pilot_power;
        ofdm::equalize({d_terms.data(), d_filter.polynomials(row), d_filter.terms(), d_turns[row],
                        d_carrier_noise.data(), d_row_noise[row] + static_cast<float>(error)},
                       rows.cells.data() + (first + i) * carriers, cells + i * carriers,
                       snr + i * carriers, carriers);
    }
    measure_motion(motion);
    measure_drift(first - margin, motion);
    motion.noise += state.noise * d_row_noise.size() * d_mode.pilot_carriers();
}

void channel_estimator::gather(const received_rows& rows, size_t first, size_t count)
{
    d_pilots.clear();
    const double scale = 1 / std::sqrt(d_mode.pilot_power);
    for (uint32_t row = 0; row < count; row++) {
        const planar_in cells = rows.cells.data() + (first + row) * d_mode.carriers;
        size_t at = d_mode.first_pilot(rows.numbers[first + row]);
        for (size_t carrier = at / d_mode.pilot_step(); at < d_mode.carriers;
             at += d_mode.pilot_spacing, carrier += d_mode.pilot_period)
            d_pilots.push_back(
                {row, static_cast<uint32_t>(carrier), scale * complex(cells[at]), 1});
    }
    d_row_noise.assign(&rows.row_noise[first], &rows.row_noise[first] + count);
}

void channel_estimator::weigh(const received_rows& rows, const channel_state& state)
{
    const size_t step = d_mode.pilot_step();
    d_carrier_noise = rows.carrier_noise;
    for (size_t carrier = 0; carrier < d_mode.pilot_carriers(); carrier++) {
        const float noise = static_cast<float>(state.noise) * carrier_excess(state, carrier);
        for (size_t at = carrier * step; at < (carrier + 1) * step; at++)
            d_carrier_noise[at] =
                std::max(noise, d_carrier_noise[at] + static_cast<float>(state.noise));
    }
    // What has been learnt of a carrier includes the fit's own error there, which would only grow
    // if its pilots counted for less. So only noise that is known otherwise weighs them.
    for (pilot& each : d_pilots)
        each.weight = state.noise / (state.noise + d_row_noise[each.row] +
                                     rows.carrier_noise[each.carrier * step + step / 2]);
}

// Each row's phase error, shrunk by the share of it that is not noise. Leaves d_errors and
// d_steadied, and returns the degrees of freedom used.
double channel_estimator::follow_phase(const channel_state& state)
{
    const size_t rows = d_row_noise.size(), each_row = d_mode.row_pilots();
    const double noise = state.noise / d_mode.pilot_power;
    std::vector<complex> gains(each_row);
    d_turns.resize(rows);
    std::vector<double> angles(rows);
    d_errors.resize(d_pilots.size());
    double freedom = 0, excess = 0, total = 0;
    for (size_t row = 0; row < rows; row++) {
        const pilot* pilots = &d_pilots[row * each_row];
        double turn = 0, power = 0;
        for (size_t i = 0; i < each_row; i++) {
            gains[i] = d_filter.gain(pilots[i]);
            turn += pilots[i].weight * (pilots[i].gain * std::conj(gains[i])).imag();
            power += pilots[i].weight * std::norm(gains[i]);
        }
        excess += turn * turn - noise * power / 2;
        total += power * power;
        const double scale =
            std::max(state.jitter, 0.0) / (noise / 2 + std::max(state.jitter, 0.0) * power);
        freedom += scale * power / 2;
        angles[row] = scale * turn;
        d_turns[row] = phasor(angles[row]);
        for (size_t i = 0; i < each_row; i++)
            d_errors[row * each_row + i] =
                d_mode.pilot_power * std::norm(pilots[i].gain - gains[i] * complex(d_turns[row]));
    }

    // The profile must still see the slow part of these phases, or its terms would wither.
    for (size_t term = 0; term < slow_phase_terms; term++) {
        double mean = 0;
        for (size_t row = 0; row < rows; row++)
            mean += angles[row] * d_filter.polynomials(row)[term] / rows;
        for (size_t row = 0; row < rows; row++)
            angles[row] -= mean * d_filter.polynomials(row)[term];
    }
    d_steadied = d_pilots;
    for (size_t row = 0; row < rows; row++) {
        const complex back = std::polar(1.0, -angles[row]);
        for (size_t i = row * each_row; i < (row + 1) * each_row; i++)
            d_steadied[i].gain *= back;
    }

    constexpr double greatest_jitter = 0.03;
    d_jitter = total > 0 ? std::clamp(excess / total, -greatest_jitter, greatest_jitter) : 0;
    return freedom;
}

// Also raises d_row_noise for the rows that stand out.
double channel_estimator::measure_noise(double freedom, double expected)
{
    const size_t rows = d_row_noise.size(), each_row = d_mode.row_pilots();
    const double left = std::max(1 - freedom / d_pilots.size(), 0.3);
    std::vector<double> noises(rows);
    const size_t step = d_mode.pilot_step();
    for (size_t i = 0; i < d_pilots.size(); i++) {
        const pilot& each = d_pilots[i];
        const double known =
            d_carrier_noise[each.carrier * step + step / 2] + d_row_noise[each.row];
        noises[each.row] += d_errors[i] * expected / (known * each_row * left);
    }
    const double usual = std::max<double>(median({noises.begin(), noises.end()}), expected);
    const double limit = usual * (1 + 1.4 * outlier_threshold / std::sqrt(each_row));

    double total = 0;
    size_t count = 0;
    for (size_t row = 0; row < rows; row++) {
        if (noises[row] > limit) {
            const double factor = noises[row] / expected;
            d_row_noise[row] =
                static_cast<float>(factor * (expected + d_row_noise[row]) - expected);
        } else {
            total += noises[row];
            count++;
        }
    }
    d_has_outliers = count < rows;
    return total / count;
}

void channel_estimator::learn_carrier_noise(channel_state& state) const
{
    std::vector<double> totals(state.carrier_noise.size()), counts(totals.size());
    for (size_t i = 0; i < d_pilots.size(); i++) {
        totals[d_pilots[i].carrier] += d_errors[i] / (state.noise + d_row_noise[d_pilots[i].row]);
        counts[d_pilots[i].carrier]++;
    }
    const double update = std::max(1.0 / state.windows, least_update);
    for (size_t i = 0; i < totals.size(); i++)
        state.carrier_noise[i] +=
            static_cast<float>(update * (totals[i] / counts[i] - state.carrier_noise[i]));
}

float channel_estimator::carrier_excess(const channel_state& state, size_t carrier) const
{
    const double windows = std::clamp<double>(state.windows, 1, 2 / least_update);
    const double pilots = windows * d_row_noise.size() / d_mode.pilot_period;
    const float noise = state.carrier_noise[carrier];
    return (noise - 1) * std::abs(noise - 1) * pilots > outlier_threshold * outlier_threshold
               ? noise
               : 1;
}

void channel_estimator::measure_motion(channel_motion& motion)
{
    // Sums over the rows, of each polynomial's step times another polynomial and times its step.
    const size_t rows = d_row_noise.size(), terms = d_filter.terms(),
                 size = d_mode.pilot_carriers();
    double turns[max_terms][max_terms] = {}, changes[max_terms][max_terms] = {};
    for (size_t row = 1; row < rows; row++) {
        const float *now = d_filter.polynomials(row), *before = d_filter.polynomials(row - 1);
        for (size_t a = 0; a < terms; a++) {
            for (size_t b = 0; b <= a; b++) {
                turns[a][b] += now[a] * before[b] - now[b] * before[a];
                changes[a][b] += (a == b ? 1 : 2) * (now[a] - before[a]) * (now[b] - before[b]);
            }
        }
    }
    // A slow turn is lost in one window's noise, but shows against the window before.
    const bool is_slow = terms > 0 && terms <= 2;
    const bool compares = is_slow && motion.cells > 0 && !d_last_gains.empty();
    const double steps = rows / (rows - 1.0);
    for (size_t carrier = 0; carrier < size; carrier++) {
        double power = 0, turn = 0;
        for (size_t a = 0; a < terms; a++) {
            const complex one = d_filter.term(a)[carrier];
            power += rows * std::norm(one);
            for (size_t b = 0; b <= a; b++) {
                const complex other = d_filter.term(b)[carrier];
                turn +=
                    steps * turns[a][b] * (one.imag() * other.real() - one.real() * other.imag());
                motion.change +=
                    steps * changes[a][b] * (one.real() * other.real() + one.imag() * other.imag());
            }
        }
        if (compares)
            turn = power / rows *
                   std::arg(d_filter.term(0)[carrier] * std::conj(d_last_gains[carrier]));
        const double x = (carrier + 0.5) / size - 0.5;
        motion.power[0] += power;
        motion.power[1] += power * x;
        motion.power[2] += power * x * x;
        motion.turn[0] += turn;
        motion.turn[1] += turn * x;
    }
    motion.cells += rows * size;
    d_last_gains.clear();
    if (is_slow)
        d_last_gains.assign(d_filter.term(0), d_filter.term(0) + size);
}

// The fit began at row `first` of those that were read.
void channel_estimator::measure_drift(size_t first, channel_motion& motion) const
{
    const size_t rows = d_row_noise.size(), terms = d_filter.terms();
    complex products[max_terms][max_terms] = {};
    for (size_t a = 0; a < terms; a++) {
        for (size_t b = 0; b <= a; b++) {
            for (size_t carrier = 0; carrier < d_mode.pilot_carriers(); carrier++)
                products[a][b] += d_filter.term(a)[carrier] * std::conj(d_filter.term(b)[carrier]);
            products[b][a] = std::conj(products[a][b]);
        }
    }
    for (size_t row = 1; row < rows; row++) {
        const float *now = d_filter.polynomials(row), *before = d_filter.polynomials(row - 1);
        complex step; // each carrier's gain times the conjugate of the one before
        for (size_t a = 0; a < terms; a++)
            for (size_t b = 0; b < terms; b++)
                step += double{now[a] * before[b]} * products[a][b];
        step *= rows / (rows - 1.0);
        const auto time = static_cast<double>(first + row);
        motion.power_in_time[0] += step.real();
        motion.power_in_time[1] += step.real() * time;
        motion.power_in_time[2] += step.real() * time * time;
        motion.turn_in_time[0] += step.imag();
        motion.turn_in_time[1] += step.imag() * time;
    }
}

} // namespace gr::uep::phy::ofdm
