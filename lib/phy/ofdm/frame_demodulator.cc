// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/ofdm/frame_demodulator.h"

#include <cmath>

namespace gr::uep::phy::ofdm
{
namespace
{

// The smallest gains, per span, of the clock loop and of the running means.
constexpr double clock_gain = 0.03;
constexpr double mean_gain = 0.05;

constexpr double max_clock_offset = 500e-6;
constexpr size_t max_first_span_passes = 3; // how often a signal's first span may be demodulated
// The phase error, in radians, that an error in the drift may cause at a span's ends.
constexpr double harmless_phase_error = 0.5;

// If the power rises or falls by this factor from that at acquisition, the signal must be acquired
// again.
constexpr float power_range = 1e8f;

// Channel state information costs the demapper time, so it is left out if the reliabilities all lie
// close to 1, or if even the worst cell has `ample_snr`.
constexpr double steady_deviation = 0.12; // their RMS deviation, relative to their mean
constexpr double least_steady = 0.5;
constexpr double ample_snr = 3000;

constexpr float least_reliability = 1e-4f;

} // namespace

frame_demodulator::frame_demodulator(const mode& form, double ratio)
    : d_mode(form), d_ratio(ratio), d_fft_demodulator(form, ratio), d_estimator(form),
      d_order(cell_order(form, min_payload))
{
}

bool frame_demodulator::demodulate(const sample_store& store, sync_state& signal, size_t first,
                                   size_t count, size_t symbols)
{
    d_margin = first > 0 || signal.previous_symbols > 0 ? signal.margin() : 0;
    d_grid.first = static_cast<ptrdiff_t>(first) - static_cast<ptrdiff_t>(d_margin);
    d_grid.numbers.clear();
    for (ptrdiff_t symbol = d_grid.first; d_grid.numbers.size() < count + 2 * d_margin; symbol++)
        d_grid.numbers.push_back(symbol < 0 ? signal.previous_symbols + symbol
                                            : static_cast<size_t>(symbol) % symbols);
    d_cells.resize(std::max(d_cells.size(), (first + count) * d_mode.subcarriers));
    d_snr.resize(d_cells.size());
    const ptrdiff_t end =
        std::min<ptrdiff_t>(std::lround(signal.position(first + count)), signal.tuned.end);
    signal.radio.update(store, std::lround(signal.position(first)), end, d_scratch, signal.tuned);

    channel_motion motion;
    for (size_t reading = 1;; reading++) {
        motion = {};
        if (!equalize(store, signal, motion))
            return false;
        const double drift = signal.tuned.drift;
        const double moved = update_loops(signal, motion);
        const double reach = (signal.position(count) - signal.start) / 2;
        const double phase_error = std::abs(signal.tuned.drift - drift) * reach * reach / 2;
        if (signal.spans > 0 || reading == max_first_span_passes ||
            (reading > 1 && moved < d_mode.cyclic_prefix / 16.0 &&
             phase_error < harmless_phase_error))
            break;
        signal.channel = channel_state(d_mode);
    }
    signal.spans++;

    if (first == 0)
        d_frame_power = d_frame_noise = d_frame_cells = 0;
    d_frame_power += motion.power[0];
    d_frame_noise += motion.noise;
    d_frame_cells += motion.cells;
    return true;
}

bool frame_demodulator::equalize(const sample_store& store, sync_state& signal,
                                 channel_motion& motion)
{
    d_fft_demodulator.read(store, signal.tuned, signal.start, signal.period, d_grid);
    if (!(d_grid.power > 1 / power_range && d_grid.power < power_range))
        return false;
    const size_t count = d_grid.numbers.size() - 2 * d_margin;
    const size_t most = d_mode.window_symbols() * 6 / 5;
    const size_t windows = (count + most - 1) / most;
    for (size_t i = 0; i < windows; i++) {
        const size_t first = i * count / windows, end = (i + 1) * count / windows;
        const size_t cell = (d_grid.first + d_margin + first) * d_mode.subcarriers;
        d_estimator.equalize(d_grid, d_margin + first, end - first, d_margin, signal.channel,
                             &d_cells[cell], &d_snr[cell], motion);
    }
    return motion.power[0] > 0 && std::isfinite(motion.power[0] + motion.noise + motion.change);
}

// Updates the carrier and clock loops, and re-centres the FFT window. Returns how far the window
// moved, in symbol periods.
double frame_demodulator::update_loops(sync_state& signal, const channel_motion& motion) const
{
    const double first_gain = 1.0 / (signal.spans + 1);
    const double power = motion.power[0] / motion.cells;
    signal.power += (power - signal.power) * std::max(first_gain, mean_gain);
    signal.change +=
        (motion.change / motion.cells - signal.change) * std::max(first_gain, mean_gain);

    // Fit a straight line to the phase step against the subcarrier's frequency, by least squares.
    // Its value at the centre is the carrier offset, and its slope is the clock offset. A span in a
    // fade gets less weight.
    const auto& [flat, tilted, curved] = motion.power;
    const double slope = (flat * motion.phase_step[1] - tilted * motion.phase_step[0]) /
                         (flat * curved - tilted * tilted + 1e-3 * flat * flat);
    const double step = (motion.phase_step[0] - slope * tilted) / flat;
    const double confidence = std::min(1.0, power / signal.power);
    const auto length = static_cast<double>(d_mode.ofdm_symbol_length());
    update_carrier(signal, motion, step, confidence);

    const double stretch =
        -confidence * std::max(first_gain, clock_gain) * slope / (2 * pi * length);
    const double period =
        std::clamp(signal.period * (1 + stretch), d_ratio * (1 - max_clock_offset),
                   d_ratio * (1 + max_clock_offset));
    signal.start -=
        (period - signal.period) * length * (d_grid.first + d_grid.numbers.size() / 2.0);
    signal.period = period;

    const ptrdiff_t centre = signal.channel.profile.best_centre(d_mode.cyclic_prefix);
    signal.channel.profile.recentre(centre);
    signal.start += centre / bins_per_period * period;
    return std::abs(centre / bins_per_period);
}

// Updates the carrier's frequency and drift. `step` is the gain's mean phase step per OFDM symbol,
// in radians.
void frame_demodulator::update_carrier(sync_state& signal, const channel_motion& motion,
                                       double step, double confidence) const
{
    // Fit a straight line to the phase step against time. Its slope is the remaining drift.
    const auto& [power, timed, timed_twice] = motion.power_in_time;
    const auto& [phase_step, timed_phase_step] = motion.phase_step_in_time;
    if (!(power > 0))
        return;
    const double middle = timed / power;
    const double inertia = std::max(timed_twice - timed * middle, power);
    const double slope = (timed_phase_step - phase_step * middle) / inertia;
    const double unexplained =
        motion.change - phase_step * phase_step / power - slope * slope * inertia;

    front_end& tuned = signal.tuned;
    const double period = signal.period, length = static_cast<double>(d_mode.ofdm_symbol_length());
    const double position = signal.start + (d_grid.first + middle) * length * period;
    const carrier_measurement measured{{tuned.frequency_at(position) * period + step / length,
                                        tuned.drift * period * period + slope / (length * length)},
                                       std::max(unexplained, 0.0) / (power * length * length),
                                       (d_grid.numbers.size() - 2 * d_margin) * length,
                                       (position - tuned.origin) / period,
                                       confidence};
    const carrier now =
        signal.spans == 0 ? signal.tracker.start(measured) : signal.tracker.update(measured);
    tuned.origin = position;
    tuned.frequency = now.frequency / period;
    tuned.drift = now.drift / (period * period);
}

header_values frame_demodulator::header() const
{
    header_values values;
    for (size_t i = 0; i < header_symbols; i++)
        values[i] = d_cells[d_order[i]].real() * d_snr[d_order[i]];
    return values;
}

received_frame frame_demodulator::finish(const sync_state& signal, const frame_header& header)
{
    const size_t count = header.carried_symbols();
    if (d_order.size() != header_symbols + count)
        d_order = cell_order(d_mode, count);
    d_payload.resize(count);
    d_reliabilities.resize(count);
    const planar_out payload = d_payload.data();
    const uint32_t* order = &d_order[header_symbols];
    double total = 0, squares = 0, least = INFINITY;
    for (size_t i = 0; i < count; i++) {
        payload.set(i, d_cells[order[i]]);
        const double snr = d_reliabilities[i] = d_snr[order[i]];
        total += snr;
        least = std::min(least, snr);
        squares += snr * snr;
    }
    const auto n0 = static_cast<float>(count / total);
    const bool is_even =
        least * n0 > least_steady &&
        squares * count < total * total * (1 + steady_deviation * steady_deviation);
    const bool steady = is_even || least > ample_snr;
    if (!steady)
        for (float& value : d_reliabilities)
            value = value * n0 < least_reliability ? 0 : value * n0;

    const tuning& tuned = signal.tuned;
    const double power = d_frame_power * d_mode.cell_power();
    frame_statistics statistics;
    statistics.esn0_db = 10 * std::log10(power / d_frame_noise);
    statistics.level_db = 10 * std::log10(power / d_frame_cells) - 20 * std::log10(tuned.gain);
    statistics.carrier_offset = (tuned.inverted ? -1 : 1) * tuned.frequency * d_ratio / (2 * pi);
    statistics.clock_offset_ppm = 1e6 * (d_ratio / signal.period - 1);
    statistics.inverted = tuned.inverted;
    statistics.echoes = signal.channel.profile.echoes();
    statistics.doppler_spread = std::sqrt(2 * std::max(signal.change, 0.0) / signal.power) /
                                (2 * pi * d_mode.ofdm_symbol_length());
    statistics.waveform = d_mode.name;
    return {header, statistics, payload, n0, steady ? nullptr : d_reliabilities.data()};
}

} // namespace gr::uep::phy::ofdm
