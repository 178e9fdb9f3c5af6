// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_radio/board/propagation.h"

#include "channel/settings.h"
#include "signal/pulse.h"

#include <algorithm>
#include <cmath>

namespace gr::uep::virtual_radio
{
namespace
{

/// Of the common band's width: the narrowest, in cycles a sample, and the share of it over which
/// the filter rolls off at each edge.
constexpr double least_width = 1.0 / 128, transition = 0.16;

filter_bank band_filter(double width)
{
    // A narrower band needs its delays less finely.
    const auto phases = static_cast<uint32_t>(std::ceil(512 * width));
    return low_pass(width * (1 - transition) / 2, width * (1 + transition) / 2, phases);
}

} // namespace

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
    d_bands_meet = high - low >= least_width;
    d_filter.reset();
    if (d_bands_meet && (step != 1 || high - low <= 0.98))
        d_filter.emplace(band_filter(high - low), step);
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
            d_to_middle.shift(input, taken, -2 * pi * d_middle, 1, false);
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
    d_to_receiver.shift(out, count, 2 * pi * (d_shift + d_middle * d_step),
                        gain * amplitude(d_air.last_emission().unit_dbm), false);
    return count;
}

} // namespace gr::uep::virtual_radio
