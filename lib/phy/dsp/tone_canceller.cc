// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/tone_canceller.h"

#include "phy/dsp/frequency_estimator.h"
#include "signal/vector_ops.h"

#include <numeric>

namespace gr::uep::phy
{
namespace
{

constexpr int most_tones = 6;

// Padding a segment to twice its length keeps a tone from falling between two bins.
constexpr size_t segment = 4096;
constexpr size_t bins = 2 * segment;
constexpr size_t most_segments = 8;

// An echo can raise parts of the signal's own spectrum this far above its mean.
constexpr double greatest_ripple = 2;

// A tone's amplitude and phase are taken as constant over this many values.
constexpr size_t block = 64;

} // namespace

bool tone_canceller::cancel(planar_out values, size_t count)
{
    for (int found = 0; found < most_tones; found++) {
        const std::optional<double> rough = strongest_tone(values, count);
        if (!rough)
            return found > 0;
        measure(values, count, *rough);
        const double frequency = *rough + estimate_frequency(d_means) / block;
        measure(values, count, frequency);
        subtract(values, count, frequency);
    }
    return true;
}

std::optional<double> tone_canceller::strongest_tone(planar_in values, size_t count)
{
    if (count < 2 * block)
        return std::nullopt;
    if (!d_fft)
        d_fft.emplace(bins);
    const size_t length = std::min(segment, count);
    const size_t segments = std::min(count / length, most_segments);
    d_spectrum.assign(bins, 0);
    for (size_t i = 0; i < segments; i++) {
        join(values + i * (count / segments), d_fft->get_inbuf(), length);
        std::fill(d_fft->get_inbuf() + length, d_fft->get_inbuf() + bins, 0);
        d_fft->execute();
        const sample* out = d_fft->get_outbuf();
        for (size_t bin = 0; bin < bins; bin++)
            d_spectrum[bin] += std::norm(out[bin]);
    }
    const auto peak = std::max_element(d_spectrum.begin(), d_spectrum.end());
    const double mean = std::accumulate(d_spectrum.begin(), d_spectrum.end(), 0.0) / bins;
    // A mean of `segments` exponential values exceeds this by chance in about one bin of 10^8.
    const double by_chance = 1 + 5 / std::sqrt(segments) + 12.0 / segments;
    if (!(*peak > greatest_ripple * by_chance * mean))
        return std::nullopt;
    return 2 * pi * (peak - d_spectrum.begin()) / bins;
}

// Fills d_means with the tone's mean complex amplitude in each block.
void tone_canceller::measure(planar_in values, size_t count, double frequency)
{
    d_tone.resize(block);
    for (size_t i = 0; i < block; i++)
        d_tone.data().set(i, phasor(frequency * i));
    const planar_in tone = d_tone.data();
    d_means.clear();
    d_weights.clear();
    for (size_t first = 0; first < count; first += block) {
        const size_t size = std::min(block, count - first);
        float re = 0, im = 0;
        for (size_t i = 0; i < size; i++) {
            re += values.re[first + i] * tone.re[i] + values.im[first + i] * tone.im[i];
            im += values.im[first + i] * tone.re[i] - values.re[first + i] * tone.im[i];
        }
        d_means.push_back(sample(re, im) * phasor(-frequency * first) / static_cast<float>(size));
        d_weights.push_back(static_cast<float>(size) / block);
    }
}

void tone_canceller::subtract(planar_out values, size_t count, double frequency)
{
    d_smoother.run(d_means, d_weights, kalman_smoother::fit_process_noise(d_means, d_weights));
    for (size_t first = 0; first < count; first += block)
        add_scaled(d_tone.data(), values + first, std::min(block, count - first),
                   -d_smoother.estimate(first / block) * phasor(frequency * first));
}

} // namespace gr::uep::phy
