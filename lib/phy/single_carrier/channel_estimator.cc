// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/single_carrier/channel_estimator.h"

#include "signal/vector_ops.h"

#include <cmath>

namespace gr::uep::phy
{
namespace
{

// About a cell long, so that all readings are about equally far apart.
constexpr size_t group = 24;
constexpr size_t head_groups = head_symbols / group;
static_assert(head_symbols % group == 0);

constexpr float least_n0 = 1e-6f;
constexpr float greatest_n0 = 1e6f;

// Deeper fades are not amplified further: their noise would swamp the soft values.
constexpr float least_relative_amplitude = 0.2f;

sample direction(sample value)
{
    const float power = std::norm(value);
    return power > 1e-30f ? value * (1 / std::sqrt(power)) : 1;
}

} // namespace

void channel_estimator::fit(planar_in symbols, const pilot_symbols& pilots)
{
    measure_gains(symbols, pilots);
    d_frequency = estimate_frequency();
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

// The phase step between sums of 16 pilots is unambiguous; that between sums of 64 is precise.
double channel_estimator::estimate_frequency()
{
    d_blocks.assign(d_measurements.begin() + head_groups, d_measurements.end());
    double frequency = 0;
    double spacing = cell_symbols;
    for (const size_t merged : {16, 4}) {
        const size_t count = d_blocks.size() / merged;
        if (count < 3)
            break;
        const sample turn = phasor(-frequency * spacing);
        sample steps;
        for (size_t block = 0; block < count; block++) {
            sample sum;
            for (size_t i = merged; i-- > 0;)
                sum = sum * turn + d_blocks[block * merged + i];
            d_blocks[block] = sum;
            if (block > 0)
                steps += sum * std::conj(d_blocks[block - 1]);
        }
        d_blocks.resize(count);
        spacing *= static_cast<double>(merged);
        frequency += std::arg(steps * phasor(-frequency * spacing)) / spacing;
    }
    return frequency;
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
    // The fit weighs the wander against noise in two dimensions; the phase sees only one.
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

void channel_estimator::extract_payload(planar_in symbols, const pilot_symbols& pilots,
                                        planar_out payload) const
{
    const float least_amplitude = least_relative_amplitude * std::sqrt(d_power);
    const auto correction = [&](size_t i) {
        return std::conj(d_phases[i]) * (1 / std::max(d_amplitudes[i], least_amplitude));
    };
    const planar_in rotations = frame_rotations();
    size_t first = head_symbols;
    sample before = correction(head_groups - 1);
    for (size_t pilot = 0; pilot < pilots.scattered(); pilot++) {
        const size_t i = head_groups + pilot;
        const size_t count = pilots.positions[head_symbols + pilot] - first;
        const sample after = correction(i);
        const sample slope = (after - before) * (1 / (d_times[i] - d_times[i - 1]));
        derotate(symbols + first, rotations + first, payload, count,
                 after - slope * static_cast<float>(count), slope);
        payload = payload + count;
        first += count + 1;
        before = after;
    }
}

} // namespace gr::uep::phy
