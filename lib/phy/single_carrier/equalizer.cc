// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/single_carrier/equalizer.h"

namespace gr::uep::phy::single_carrier
{
namespace
{

constexpr int most_steps = 16;

// The least reduction of the total squared error, in units of one symbol's, that justifies a step.
// Fitting pure noise already gains one unit per tap, give or take a fifth, so the first step must
// gain twice that.
constexpr float least_first_gain = 2.f * tap_vector::size;
constexpr float least_further_gain = 3;

// Pilots with this many times the frame's usual noise were hit by a burst, and are left out.
constexpr float greatest_noise = 5;

float energy(const tap_vector& taps)
{
    float sum = 0;
    for (size_t k = 0; k < tap_vector::size; k++)
        sum += taps.re[k] * taps.re[k] + taps.im[k] * taps.im[k];
    return sum;
}

float energy(const std::vector<sample>& values)
{
    float sum = 0;
    for (const sample value : values)
        sum += std::norm(value);
    return sum;
}

tap_vector plus_scaled(tap_vector sum, float scale, const tap_vector& other)
{
    for (size_t k = 0; k < tap_vector::size; k++) {
        sum.re[k] += scale * other.re[k];
        sum.im[k] += scale * other.im[k];
    }
    return sum;
}

} // namespace

// Least squares by conjugate gradients: a few passes over the pilots, and no matrix.
bool equalizer::train(planar_in symbols, const pilot_symbols& pilots,
                      const channel_estimator& channel)
{
    const planar_in windows = symbols - before;
    d_taps = {};
    d_taps.re[before] = 1 / (1 + channel.n0());
    d_errors.resize(pilots.size());
    d_positions.resize(pilots.size());
    size_t count = 0;
    for (size_t i = 0; i < pilots.size(); i++) {
        d_positions[count] = pilots.positions[i];
        d_errors[count] = channel.expected()[i] - d_taps.re[before] * symbols[pilots.positions[i]];
        count += pilots.values[i] != sample() &&
                 (channel.has_even_noise() || channel.relative_noise(i) < greatest_noise);
    }
    if (count < 4 * tap_vector::size)
        return false;
    d_errors.resize(count);
    d_change.resize(count);
    const uint32_t* positions = d_positions.data();

    tap_vector direction;
    float last_steepness = 1;
    for (int step = 0; step < most_steps; step++) {
        const tap_vector gradient = correlate_at(windows, positions, d_errors.data(), count);
        const float steepness = energy(gradient);
        const float symbol_error = energy(d_errors) / static_cast<float>(count);
        // The step's reduction of the error if the symbols were white, which is accurate enough for
        // deciding when to stop.
        const float gain =
            steepness / (channel.power() * (1 + channel.n0()) * static_cast<float>(count));
        if (!(gain > symbol_error * (step == 0 ? least_first_gain : least_further_gain)))
            return step > 0;

        direction = plus_scaled(gradient, steepness / last_steepness, direction);
        last_steepness = steepness;
        filter_at(direction, windows, positions, d_change.data(), count);
        const float length = steepness / energy(d_change);
        if (!std::isfinite(length))
            return false;
        d_taps = plus_scaled(d_taps, length, direction);
        for (size_t i = 0; i < count; i++)
            d_errors[i] -= length * d_change[i];
    }
    return true;
}

} // namespace gr::uep::phy::single_carrier
