// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/interference.h"

#include "channel/settings.h"

namespace gr::uep
{
namespace
{

constexpr uint64_t random_stream = 2;

} // namespace

interference::interference(uint64_t seed) : d_random(seed, random_stream) {}

void interference::set(const impairments& faults, double sample_rate)
{
    d_sample_rate = sample_rate;
    d_tones = parse_tones(faults.tones);
    // A receiver's filter stops what lies outside its band.
    const auto outside = [=](const tone& each) {
        return std::abs(each.frequency) > sample_rate / 2;
    };
    d_tones.erase(std::remove_if(d_tones.begin(), d_tones.end(), outside), d_tones.end());
    d_oscillators.resize(d_tones.size());

    d_burst_deviation = 0;
    if (!faults.impulse_db || faults.impulse_duty == 0)
        return;
    // Like the noise, a burst is white over the whole sampled band, and its power is given within a
    // bandwidth of one symbol rate.
    d_burst_deviation =
        amplitude(*faults.impulse_db) * std::sqrt(sample_rate / faults.symbol_rate / 2);
    const auto length =
        std::max<size_t>(1, std::llround(faults.impulse_length * 1e-6 * sample_rate));
    const double mean_gap = static_cast<double>(length) * (1 / faults.impulse_duty - 1);
    if (length != d_burst_length || mean_gap != d_mean_gap) {
        d_burst_length = length;
        d_mean_gap = mean_gap;
        d_gap_left = 0;
        d_burst_left = 0; // so add_bursts() begins by drawing a gap
    }
}

void interference::add(planar_out samples, size_t count, double level)
{
    for (size_t i = 0; i < d_tones.size(); i++)
        d_oscillators[i].add_tone(samples, count, 2 * pi * d_tones[i].frequency / d_sample_rate,
                                  static_cast<float>(level * amplitude(d_tones[i].power_db)));
    if (d_burst_deviation > 0)
        add_bursts(samples, count, static_cast<float>(level * d_burst_deviation));
}

void interference::draw_gap()
{
    // The last gap's fraction of a sample is carried over, so that short gaps keep their mean.
    d_gap_left -= d_mean_gap * std::log(std::clamp(d_random.uniform(), 0x1p-64, 1 - 0x1p-53));
    d_burst_left = d_burst_length;
}

void interference::add_bursts(planar_out samples, size_t count, float deviation)
{
    for (size_t i = 0; i < count;) {
        const auto quiet = static_cast<size_t>(std::min<double>(d_gap_left, count - i));
        d_gap_left -= static_cast<double>(quiet);
        for (i += quiet; i < count && d_burst_left > 0; i++, d_burst_left--) {
            samples.re[i] += deviation * d_random.normal();
            samples.im[i] += deviation * d_random.normal();
        }
        if (d_burst_left == 0)
            draw_gap();
    }
}

} // namespace gr::uep
