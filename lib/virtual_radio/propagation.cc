// SPDX-License-Identifier: GPL-3.0-or-later
#include "propagation.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::uep::virtual_radio
{
namespace
{

constexpr size_t phases = 512, taps_at_full_width = 32, most_taps = 4096;

} // namespace

void mixer::turn(std::complex<float>* samples, size_t count, double cycles_per_sample, float gain)
{
    const std::complex<double> step = std::polar(1.0, 2 * M_PI * cycles_per_sample);
    std::complex<double> phasor = std::polar<double>(gain, 2 * M_PI * d_cycles);
    for (size_t i = 0; i < count; i++, phasor *= step)
        samples[i] *= std::complex<float>(phasor);
    d_cycles = std::fmod(d_cycles + cycles_per_sample * count, 1.0);
}

void propagation::tune(double rate, double centre)
{
    const emission sent = d_air.last_emission();
    if (sent.rate <= 0)
        return;
    const double step = sent.rate / rate, shift = (sent.centre - centre) / rate;
    if (step == d_step && shift == d_shift)
        return;
    d_step = step;
    d_shift = shift;
    design_filter();
}

void propagation::design_filter()
{
    // The common band, in cycles per transmitted sample.
    const double low = std::max(-0.5, (-0.5 - d_shift) / d_step);
    const double high = std::min(0.5, (0.5 - d_shift) / d_step);
    const double width = high - low, middle = (high + low) / 2;
    if (width * most_taps < taps_at_full_width) {
        d_length = 0;
        return;
    }
    if (d_step == 1 && width > 0.98) {
        d_length = 1;
        return;
    }
    d_length = static_cast<size_t>(taps_at_full_width / width);
    d_taps.resize(phases * d_length);
    for (size_t phase = 0; phase < phases; phase++) {
        for (size_t tap = 0; tap < d_length; tap++) {
            const double time = d_length / 2.0 - 1 + (phase + 0.5) / phases - tap;
            const double angle = 2 * M_PI * time / d_length;
            const double blackman = 0.42 + 0.5 * std::cos(angle) + 0.08 * std::cos(2 * angle);
            const double low_pass = std::sin(M_PI * width * time) / (M_PI * time) * blackman;
            d_taps[phase * d_length + tap] = low_pass * std::polar(1.0, 2 * M_PI * middle * time);
        }
    }
}

double propagation::backlog() const
{
    return std::max(0.0, (static_cast<int64_t>(d_air.sent() - d_next) - d_fraction) / d_step);
}

bool propagation::overrun() const { return backlog() * d_step > air::capacity * 15 / 16; }

void propagation::skip(double samples)
{
    const double position = d_fraction + samples * d_step;
    d_next += static_cast<uint64_t>(position);
    d_fraction = position - std::floor(position);
}

size_t propagation::receive(std::complex<float>* out, size_t count, double gain)
{
    // The filter looks back from each position, so a transmission's last sample comes through.
    count = static_cast<size_t>(std::min<double>(count, backlog()));
    if (d_length == 0) {
        std::fill_n(out, count, 0);
    } else if (d_length == 1) {
        d_air.read(d_next, count, out);
    } else {
        d_input.resize(static_cast<size_t>(d_fraction + count * d_step) + d_length);
        d_air.read(d_next + 1 - d_length, d_input.size(), d_input.data());
        for (size_t i = 0; i < count; i++) {
            const auto position = static_cast<size_t>((d_fraction + i * d_step) * phases);
            volk_32fc_x2_dot_prod_32fc(out + i, &d_input[position / phases],
                                       &d_taps[position % phases * d_length], d_length);
        }
    }
    skip(count);
    d_mixer.turn(out, count, d_shift, gain * std::pow(10, d_air.last_emission().unit_dbm / 20));
    return count;
}

} // namespace gr::uep::virtual_radio
