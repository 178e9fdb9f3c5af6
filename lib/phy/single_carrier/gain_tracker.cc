// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/single_carrier/gain_tracker.h"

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

void gain_tracker::fit(planar_in symbols, const known_symbols& known)
{
    take_readings(symbols, known);
    d_frequency = estimate_frequency();
    remove_frequency();
    track_phase();
    track_amplitude();

    d_expected.resize(known.size());
    for (size_t i = 0; i < known.size(); i++) {
        const size_t reading = i < head_symbols ? i / group : i - head_symbols + head_groups;
        d_expected[i] = known.values[i] * d_phases[reading] * d_amplitudes[reading];
    }
}

void gain_tracker::take_readings(planar_in symbols, const known_symbols& known)
{
    const size_t count = head_groups + known.pilots();
    d_readings.resize(count);
    d_weights.resize(count);
    d_times.resize(count);
    size_t next = 0;
    for (size_t i = 0; i < count; i++) {
        const size_t size = i < head_groups ? group : 1;
        d_weights[i] = static_cast<float>(size);
        d_times[i] = static_cast<float>(known.positions[next]) + (d_weights[i] - 1) / 2;
        sample sum;
        for (const size_t end = next + size; next < end; next++)
            sum += symbols[known.positions[next]] * std::conj(known.values[next]);
        d_readings[i] = sum * (1 / d_weights[i]);
    }
}

// The phase step between sums of 16 pilots is unambiguous; that between sums of 64 is precise.
double gain_tracker::estimate_frequency()
{
    d_blocks.assign(d_readings.begin() + head_groups, d_readings.end());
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

void gain_tracker::remove_frequency()
{
    d_phases.resize(d_readings.size());
    std::complex<double> rotation = 1, turn = 1;
    float time = 0, gap = 0;
    for (size_t i = 0; i < d_readings.size(); i++) {
        if (d_times[i] - time != gap) {
            gap = d_times[i] - time;
            turn = std::polar(1.0, d_frequency * gap);
        }
        time = d_times[i];
        rotation *= turn;
        d_phases[i] = sample(rotation);
        d_readings[i] *= std::conj(d_phases[i]);
    }
}

void gain_tracker::track_phase()
{
    // The fit weighs the wander against noise in two dimensions; the phase sees only one.
    d_smoother.run(d_readings, d_weights, 2 * smoother::fit_wander(d_readings, d_weights));
    for (size_t i = 0; i < d_readings.size(); i++) {
        d_phases[i] *= direction(d_smoother.estimate(i));
        d_readings[i] *= std::conj(direction(d_smoother.prediction(i)));
    }
}

void gain_tracker::track_amplitude()
{
    const size_t count = d_readings.size();
    d_blocks.resize(count);
    for (size_t i = 0; i < count; i++)
        d_blocks[i] = d_readings[i].real();
    d_smoother.run(d_blocks, d_weights, smoother::fit_wander(d_blocks, d_weights));

    d_amplitudes.resize(count);
    double power = 0, noise = 0;
    for (size_t i = 0; i < count; i++) {
        d_amplitudes[i] = d_smoother.estimate(i).real();
        if (i < head_groups)
            continue;
        power += d_amplitudes[i] * d_amplitudes[i];
        noise += std::norm(d_readings[i] - d_smoother.prediction(i));
    }
    d_power = static_cast<float>(power / static_cast<double>(count - head_groups));
    d_n0 = noise < power * greatest_n0 ? std::max(static_cast<float>(noise / power), least_n0)
                                       : greatest_n0;
}

void gain_tracker::extract_payload(planar_in symbols, const known_symbols& known,
                                   planar_out payload) const
{
    const float least_amplitude = least_relative_amplitude * std::sqrt(d_power);
    const auto correction = [&](size_t i) {
        return std::conj(d_phases[i]) * (1 / std::max(d_amplitudes[i], least_amplitude));
    };
    const planar_in rotations = frame_rotations();
    size_t first = head_symbols;
    sample before = correction(head_groups - 1);
    for (size_t pilot = 0; pilot < known.pilots(); pilot++) {
        const size_t i = head_groups + pilot;
        const size_t count = known.positions[head_symbols + pilot] - first;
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
