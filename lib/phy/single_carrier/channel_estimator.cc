// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/single_carrier/channel_estimator.h"

#include "phy/dsp/frequency_estimator.h"
#include "signal/vector_ops.h"

#include <cmath>

namespace gr::uep::phy::single_carrier
{
namespace
{

// About a cell long, so that all measurements are about equally far apart.
constexpr size_t group = 24;
constexpr size_t head_groups = head_symbols / group;
static_assert(head_symbols % group == 0);

constexpr float least_n0 = 1e-6f;
constexpr float greatest_n0 = 1e6f;

// A gain whose amplitude stays within this ratio, 0.5 dB, counts as steady. Noise alone moves the
// estimate too, so each unit of its RMS widens the ratio.
constexpr float steady_ratio = 1.06f;
constexpr float steady_ratio_per_noise = 0.15f;

// Symbols in a deeper fade than this, 40 dB, are erased and not amplified.
constexpr float least_reliability = 1e-4f;

sample direction(sample value)
{
    const float power = std::norm(value);
    return power > 1e-30f ? value * (1 / std::sqrt(power)) : 1;
}

/// Takes symbols that were multiplied by conj(h), with h = gain + i * slope, on to unit gain.
void divide_by_power(planar_out symbols, int count, sample gain, sample slope, float mean_power,
                     float* reliabilities)
{
    const float least = least_reliability * mean_power, per_power = 1 / mean_power;
    for (int i = 0; i < count; i++) {
        const float re = gain.real() + static_cast<float>(i) * slope.real();
        const float im = gain.imag() + static_cast<float>(i) * slope.imag();
        const float power = re * re + im * im, kept = power > least;
        const float scale = kept / std::max(power, least);
        symbols.re[i] *= scale;
        symbols.im[i] *= scale;
        reliabilities[i] = kept * power * per_power;
    }
}

} // namespace

void channel_estimator::fit(planar_in symbols, const pilot_symbols& pilots)
{
    measure_gains(symbols, pilots);
    d_blocks.assign(d_measurements.begin() + head_groups, d_measurements.end());
    d_frequency = estimate_frequency(d_blocks) / cell_symbols;
    remove_frequency();
    smooth_phase();
    smooth_amplitude();

    d_expected.resize(pilots.size());
    for (size_t i = 0; i < pilots.size(); i++) {
        const size_t measurement = i < head_symbols ? i / group : i - head_symbols + head_groups;
        d_expected[i] = pilots.values[i] * d_phases[measurement] * d_amplitudes[measurement];
    }
}

void channel_estimator::measure_gains(planar_in symbols, const pilot_symbols& pilots)
{
    const size_t count = head_groups + pilots.scattered();
    d_measurements.resize(count);
    d_weights.resize(count);
    d_times.resize(count);
    size_t next = 0;
    for (size_t i = 0; i < count; i++) {
        const size_t size = i < head_groups ? group : 1;
        d_weights[i] = static_cast<float>(size);
        d_times[i] = static_cast<float>(pilots.positions[next]) + (d_weights[i] - 1) / 2;
        sample sum;
        for (const size_t end = next + size; next < end; next++)
            sum += symbols[pilots.positions[next]] * std::conj(pilots.values[next]);
        d_measurements[i] = sum * (1 / d_weights[i]);
    }
}

void channel_estimator::remove_frequency()
{
    d_phases.resize(d_measurements.size());
    std::complex<double> rotation = 1, turn = 1;
    float time = 0, gap = 0;
    for (size_t i = 0; i < d_measurements.size(); i++) {
        if (d_times[i] - time != gap) {
            gap = d_times[i] - time;
            turn = std::polar(1.0, d_frequency * gap);
        }
        time = d_times[i];
        rotation *= turn;
        d_phases[i] = sample(rotation);
        d_measurements[i] *= std::conj(d_phases[i]);
    }
}

void channel_estimator::smooth_phase()
{
    // The fit weighs the process noise against noise in two dimensions; the phase sees only one.
    d_smoother.run(d_measurements, d_weights,
                   2 * kalman_smoother::fit_process_noise(d_measurements, d_weights));
    for (size_t i = 0; i < d_measurements.size(); i++) {
        d_phases[i] *= direction(d_smoother.estimate(i));
        d_measurements[i] *= std::conj(direction(d_smoother.prediction(i)));
    }
}

void channel_estimator::smooth_amplitude()
{
    const size_t count = d_measurements.size();
    d_blocks.resize(count);
    for (size_t i = 0; i < count; i++)
        d_blocks[i] = d_measurements[i].real();
    d_smoother.run(d_blocks, d_weights, kalman_smoother::fit_process_noise(d_blocks, d_weights));

    d_amplitudes.resize(count);
    double power = 0, noise = 0;
    for (size_t i = 0; i < count; i++) {
        d_amplitudes[i] = d_smoother.estimate(i).real();
        if (i < head_groups)
            continue;
        power += d_amplitudes[i] * d_amplitudes[i];
        noise += std::norm(d_measurements[i] - d_smoother.prediction(i));
    }
    d_power = static_cast<float>(power / static_cast<double>(count - head_groups));
    d_n0 = noise < power * greatest_n0 ? std::max(static_cast<float>(noise / power), least_n0)
                                       : greatest_n0;
}

bool channel_estimator::is_steady() const
{
    const auto [least, greatest] =
        std::minmax_element(d_amplitudes.begin() + (head_groups - 1), d_amplitudes.end());
    return *greatest < (steady_ratio + steady_ratio_per_noise * std::sqrt(d_n0)) * *least;
}

void channel_estimator::extract_payload(planar_in symbols, const pilot_symbols& pilots,
                                        planar_out payload, std::vector<float>& reliabilities) const
{
    const bool steady = is_steady();
    reliabilities.resize(steady ? 0 : pilots.positions.back() + 1 - pilots.size());
    // Between pilots a steady gain's inverse is as straight as the gain, which saves the divisions.
    const auto factor = [&](size_t i) {
        const float amplitude = std::max(d_amplitudes[i], 0.f);
        return std::conj(d_phases[i]) * (steady ? 1 / amplitude : amplitude);
    };
    const planar_in rotations = frame_rotations();
    size_t done = 0;
    sample before = factor(head_groups - 1);
    for (size_t pilot = 0; pilot < pilots.scattered(); pilot++) {
        const size_t i = head_groups + pilot, first = head_symbols + done + pilot;
        const size_t count = pilots.positions[head_symbols + pilot] - first;
        const sample after = factor(i);
        const sample slope = (after - before) * (1 / (d_times[i] - d_times[i - 1]));
        const sample start = after - slope * static_cast<float>(count);
        derotate(symbols + first, rotations + first, payload + done, count, start, slope);
        if (!steady)
            divide_by_power(payload + done, static_cast<int>(count), start, slope, d_power,
                            &reliabilities[done]);
        done += count;
        before = after;
    }
}

} // namespace gr::uep::phy::single_carrier
