// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/single_carrier/channel_estimator.h"

#include "phy/dsp/frequency_estimator.h"
#include "phy/dsp/median.h"
#include "phy/dsp/noise_tracker.h"
#include "signal/vector_ops.h"

#include <cmath>
#include <utility>

namespace gr::uep::phy::single_carrier
{
namespace
{

// The head's symbols are averaged in groups about as long as the pilot spacing, so that all
// measurements are about equally far apart.
constexpr size_t group = 24;
constexpr size_t head_groups = head_symbols / group;
static_assert(head_symbols % group == 0);

constexpr float least_n0 = 1e-6f;
constexpr float greatest_n0 = 1e6f;

// A gain whose amplitude stays within this ratio (0.5 dB) counts as steady. Noise also moves the
// estimate, so the ratio is widened in proportion to the noise's RMS.
constexpr float steady_ratio = 1.06f;
constexpr float steady_ratio_per_noise = 0.15f;
constexpr float steady_noise_ratio = 1.5f;

// Symbols in a deeper fade than this, 40 dB, are erased and not amplified.
constexpr float least_reliability = 1e-4f;

// The weight of a blanked pilot. The smoother cannot start from a weight of 0.
constexpr float no_weight = 1e-6f;

// If a group of the head has this many times the mean error, the noise is not steady.
constexpr float greatest_group_error = 3;

// Errors 30 dB below the signal do little harm, and do not count as a jump in the noise. They are
// often the smoother's own lag in a fast fade, which weighting those pilots less would only worsen.
constexpr float least_jump = 1e-3f;

// An error this many times the power of signal and noise may come from a burst that can be blanked.
constexpr float least_burst = 5;

// To tell signal from noise, pilots are summed in runs of `coherent_run`. A coherence above
// `clear_coherence` (an Es/N0 of about -6 dB) means that the frame's own frequency estimate can be
// trusted.
constexpr size_t coherent_run = 32;
constexpr float clear_coherence = 8;

/// |sum|^2 / (sum of the powers), averaged over the runs, after removing `frequency`. It is 1 for
/// noise, and coherent_run for a clean carrier.
float coherence(const std::vector<sample>& values, double frequency)
{
    std::array<sample, coherent_run> turns;
    turns[0] = 1;
    const sample step = phasor(-frequency);
    for (size_t i = 1; i < coherent_run; i++)
        turns[i] = turns[i - 1] * step;
    const size_t runs = values.size() / coherent_run;
    float total = 0;
    for (size_t run = 0; run < runs; run++) {
        sample sum;
        float power = 1e-30f;
        for (size_t i = 0; i < coherent_run; i++) {
            const sample value = values[run * coherent_run + i];
            sum += frequency == 0 ? value : value * turns[i];
            power += std::norm(value);
        }
        total += std::norm(sum) / power / static_cast<float>(runs);
    }
    return total;
}

sample direction(sample value)
{
    const float power = std::norm(value);
    return power > 1e-30f ? value * (1 / std::sqrt(power)) : 1;
}

/// Completes the equalisation of symbols that were multiplied by conj(h), where h = gain + i *
/// slope: divides them by |h|^2, and writes their reliabilities.
void divide_by_power(planar_out symbols, int count, sample gain, sample slope, float mean_power,
                     float noise, float* reliabilities)
{
    const float least = least_reliability * mean_power, per_power = 1 / (mean_power * noise);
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

void channel_estimator::fit(planar_in symbols, const pilot_symbols& pilots, bool tuned)
{
    d_noise.clear();
    d_shows_bursts = false;
    measure_gains(symbols, pilots);
    estimate(tuned);
    // Twice, because bursts spoil the first estimate, and with it the errors around them.
    if (errors_are_uneven())
        for (int pass = 0; pass < 2; pass++) {
            weigh_by_noise();
            measure_gains(symbols, pilots);
            estimate(tuned);
            d_shows_bursts = *std::max_element(d_errors.begin(), d_errors.end()) >
                             least_burst * d_power * (1 + d_n0);
        }

    d_expected.resize(pilots.size());
    for (size_t i = 0; i < head_groups; i++) {
        const sample gain = d_phases[i] * d_amplitudes[i];
        for (size_t at = i * group; at < (i + 1) * group; at++)
            d_expected[at] = times(pilots.values[at], gain);
    }
    for (size_t i = head_groups, at = head_symbols; at < pilots.size(); i++, at++)
        d_expected[at] = times(pilots.values[at], d_phases[i] * d_amplitudes[i]);
}

float channel_estimator::relative_noise(size_t pilot) const
{
    return d_noise[pilot < head_symbols ? pilot / group : pilot - head_symbols + head_groups];
}

const float* channel_estimator::envelope() const { return d_envelope.data() + head_groups; }

bool channel_estimator::shows_tone(planar_in symbols, const pilot_symbols& pilots) const
{
    // Correlate at two lags, because at one lag the contributions of two tones can cancel.
    constexpr size_t most_pilots = 512;
    constexpr float least_significance = 14, weakest_tone = 1e-3f;
    const size_t count = std::min(pilots.scattered(), most_pilots);
    sample last, before_last, at_one, at_two;
    float energy = 0;
    for (size_t i = head_symbols; i < head_symbols + count; i++) {
        const sample error = symbols[pilots.positions[i]] - d_expected[i];
        at_one += times(error, std::conj(last));
        at_two += times(error, std::conj(before_last));
        energy += std::norm(error);
        before_last = std::exchange(last, error);
    }
    const float tone = std::max(std::abs(at_one), std::abs(at_two));
    return tone > std::sqrt(least_significance / count) * energy &&
           tone > weakest_tone * d_power * count;
}

void channel_estimator::measure_gains(planar_in symbols, const pilot_symbols& pilots)
{
    const size_t count = head_groups + pilots.scattered();
    d_measurements.resize(count);
    d_weights.resize(count);
    d_times.resize(count);
    d_errors.resize(count);
    for (size_t i = 0; i < head_groups; i++) {
        // Differences between neighbours measure the noise, even while the gain's phase rotates.
        sample sum, last;
        float steps = 0, pairs = 0, kept = 0;
        bool follows = false;
        for (size_t at = i * group; at < (i + 1) * group; at++) {
            const sample gain = times(symbols[at], std::conj(pilots.values[at]));
            const bool here = pilots.values[at] != sample();
            sum += gain;
            kept += here;
            if (std::exchange(follows, here) && here) {
                steps += std::norm(gain - last);
                pairs++;
            }
            last = gain;
        }
        d_measurements[i] = sum * (1 / std::max(kept, 1.f));
        d_weights[i] = std::max(kept, no_weight);
        d_times[i] = i * group + (group - 1) / 2.f;
        d_errors[i] = pairs > 0 ? steps / (2 * pairs) : -1;
    }
    for (size_t i = head_groups, pilot = head_symbols; i < count; i++, pilot++) {
        const bool kept = pilots.values[pilot] != sample();
        d_measurements[i] =
            times(symbols[pilots.positions[pilot]], std::conj(pilots.values[pilot]));
        d_weights[i] = kept ? 1 : no_weight;
        d_times[i] = static_cast<float>(pilots.positions[pilot]);
        d_errors[i] = kept ? 0 : -1;
    }
    for (size_t i = 0; i < d_noise.size(); i++)
        d_weights[i] /= d_noise[i];
}

void channel_estimator::estimate(bool tuned)
{
    find_frequency(tuned);
    remove_frequency();
    smooth_phase();
    smooth_amplitude();
}

void channel_estimator::find_frequency(bool tuned)
{
    const auto take_pilots = [this] {
        d_blocks.resize(d_measurements.size() - head_groups);
        for (size_t i = 0; i < d_blocks.size(); i++)
            d_blocks[i] = d_measurements[head_groups + i] * d_weights[head_groups + i];
    };
    take_pilots();
    const float as_tuned = coherence(d_blocks, 0);
    const float by_chance = 1 + 8 * std::sqrt(static_cast<float>(coherent_run) / d_blocks.size());
    d_frequency = estimate_frequency(d_blocks) / pilot_spacing;
    d_shows_signal = true;
    if (as_tuned > clear_coherence)
        return;
    take_pilots();
    const float retuned = coherence(d_blocks, d_frequency * pilot_spacing);
    d_shows_signal = std::max(as_tuned, retuned) > by_chance;
    if (tuned && retuned < std::max(as_tuned, by_chance))
        d_frequency = 0;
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
        d_measurements[i] = times(d_measurements[i], std::conj(d_phases[i]));
    }
}

void channel_estimator::smooth_phase()
{
    // The fit assumes complex noise, but only half of that noise affects the phase. Hence the
    // factor 2.
    d_smoother.run(d_measurements, d_weights,
                   2 * kalman_smoother::fit_process_noise(d_measurements, d_weights));
    for (size_t i = 0; i < d_measurements.size(); i++) {
        d_phases[i] = times(d_phases[i], direction(d_smoother.estimate(i)));
        d_measurements[i] =
            times(d_measurements[i], std::conj(direction(d_smoother.prediction(i))));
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
    d_envelope.resize(count);
    double power = 0, noise = 0, kept = 0;
    for (size_t i = 0; i < count; i++) {
        d_amplitudes[i] = d_smoother.estimate(i).real();
        if (i < head_groups)
            continue;
        power += d_amplitudes[i] * d_amplitudes[i];
        d_envelope[i] = d_errors[i] < 0 ? d_amplitudes[i] : d_blocks[i].real();
        if (d_errors[i] < 0)
            continue;
        d_errors[i] = std::norm(d_measurements[i] - d_smoother.prediction(i));
        noise += d_errors[i] * d_weights[i];
        kept++;
    }
    power /= static_cast<double>(count - head_groups);
    d_power = static_cast<float>(power);
    d_n0 = noise < kept * power * greatest_n0
               ? std::max(static_cast<float>(noise / (kept * power)), least_n0)
               : greatest_n0;
}

bool channel_estimator::errors_are_uneven() const
{
    const bool uneven = is_uneven(&d_errors[head_groups], d_errors.size() - head_groups) ||
                        *std::max_element(d_errors.begin(), d_errors.begin() + head_groups) >
                            greatest_group_error * d_n0 * d_power;
    return uneven && *std::max_element(d_errors.begin(), d_errors.end()) > least_jump * d_power;
}

void channel_estimator::weigh_by_noise()
{
    d_noise = track_noise(d_errors);
    const float typical = median(d_noise);
    for (float& each : d_noise)
        each /= typical;
}

bool channel_estimator::is_steady() const
{
    if (std::any_of(d_noise.begin(), d_noise.end(), [](float noise) {
            return noise > steady_noise_ratio || noise * steady_noise_ratio < 1;
        }))
        return false;
    const auto [least, greatest] =
        std::minmax_element(d_amplitudes.begin() + (head_groups - 1), d_amplitudes.end());
    return *greatest < (steady_ratio + steady_ratio_per_noise * std::sqrt(d_n0)) * *least;
}

void channel_estimator::extract_payload(planar_in symbols, const pilot_symbols& pilots,
                                        planar_out payload, std::vector<float>& reliabilities) const
{
    const bool steady = is_steady();
    reliabilities.resize(steady ? 0 : pilots.positions.back() + 1 - pilots.size());
    // A steady gain changes so little that its inverse can be interpolated between pilots, which
    // saves a division per symbol.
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
                            d_noise.empty() ? 1 : std::max(d_noise[i - 1], d_noise[i]),
                            &reliabilities[done]);
        done += count;
        before = after;
    }
}

} // namespace gr::uep::phy::single_carrier
