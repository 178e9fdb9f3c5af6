// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_radio/board/propagation.h"

#include <algorithm>
#include <cmath>

namespace gr::uep::virtual_radio
{
namespace
{

constexpr uint32_t phases = 512;
constexpr double taps_at_full_width = 32, most_taps = 4096;

/// A windowed sinc, `width` cycles per sample wide.
filter_bank low_pass(double width)
{
    const double half_length = taps_at_full_width / width / 2;
    return {half_length, phases, [=](double time) {
                const double angle = pi * time / half_length, x = pi * width * time;
                const double blackman = 0.42 + 0.5 * std::cos(angle) + 0.08 * std::cos(2 * angle);
                return width * blackman * (x == 0 ? 1 : std::sin(x) / x);
            }};
}

} // namespace

void mixer::turn(planar_out values, size_t count, double cycles_per_sample, double gain)
{
    mix(values, values, count, 0, false, static_cast<float>(gain) * phasor(2 * pi * d_cycles),
        2 * pi * cycles_per_sample);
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
    const double low = std::max(-0.5, (-0.5 - shift) / step);
    const double high = std::min(0.5, (0.5 - shift) / step);
    d_bands_meet = (high - low) * most_taps >= taps_at_full_width;
    d_filter.reset();
    if (d_bands_meet && (step != 1 || high - low <= 0.98))
        d_filter.emplace(low_pass(high - low), step);
    d_middle = d_filter ? (high + low) / 2 : 0;
}

double propagation::backlog() const
{
    const double on_air = (static_cast<int64_t>(d_air.sent() - d_next) - d_fraction) / d_step;
    return std::max(0.0, on_air) + (d_filter ? d_filter->available() : 0);
}

bool propagation::overrun() const { return backlog() * d_step > air::capacity * 15 / 16; }

void propagation::skip(double samples)
{
    const double position = d_fraction + samples * d_step;
    d_next += static_cast<uint64_t>(position);
    d_fraction = position - std::floor(position);
}

size_t propagation::receive(planar_out out, size_t count, double gain)
{
    count = static_cast<size_t>(std::min<double>(count, backlog()));
    if (d_filter) {
        if (d_filter->available() < count) {
            const auto waiting = std::max<int64_t>(0, d_air.sent() - d_next);
            const auto taken = static_cast<size_t>(std::min<double>(waiting, count * d_step + 1));
            const planar_out input = d_filter->extend(taken);
            d_air.read(d_next, taken, input);
            d_to_middle.turn(input, taken, -d_middle, 1);
            d_next += taken;
        }
        count = std::min(count, d_filter->available());
        d_filter->pull(out, count);
    } else {
        if (d_bands_meet)
            d_air.read(d_next, count, out);
        else
            out.clear(count);
        skip(count);
    }
    d_to_receiver.turn(out, count, d_shift + d_middle * d_step,
                       gain * std::pow(10, d_air.last_emission().unit_dbm / 20));
    return count;
}

} // namespace gr::uep::virtual_radio
