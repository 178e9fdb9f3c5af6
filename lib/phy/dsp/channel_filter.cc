// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/channel_filter.h"

#include "signal/interleaved_ops.h"
#include "signal/vector_ops.h"

#include <volk/volk.h>

#include <cmath>
#include <numeric>
#include <utility>

namespace gr::uep::phy
{
namespace
{

// A neighbour that pauses stays filtered out for this many periods.
constexpr size_t remembered_periods = 4;

// The carrier loop's gain per segment. A frequency gain of loop_gain^2 / 4 damps it critically.
constexpr float loop_gain = 0.125f;

} // namespace

channel_filter::channel_filter(double samples_per_symbol, output give)
    : d_give(std::move(give)), d_monitor(samples_per_symbol)
{
}

void channel_filter::push(const sample* samples, size_t count)
{
    while (count > 0) {
        const bool measuring = d_place < band_monitor::length;
        const size_t now = std::min(count, (measuring ? band_monitor::length : period) - d_place);
        if (measuring)
            d_measured.insert(d_measured.end(), samples, samples + now);
        if (!d_starting)
            filter(samples, now);
        samples += now;
        count -= now;
        d_place = (d_place + now) % period;
        if (d_place == band_monitor::length) {
            adapt();
            if (std::exchange(d_starting, false))
                filter(d_measured.data(), d_measured.size());
            d_measured.clear();
        }
    }
}

void channel_filter::finish()
{
    if (std::exchange(d_starting, false))
        d_give(d_measured.data(), d_measured.size());
    if (!d_pair.empty())
        push(std::vector<sample>(2 * segment).data(), 2 * segment);
}

// Measures the spectrum and switches the filter. It runs at a segment boundary, where d_pair holds
// exactly one segment if the filter is on.
void channel_filter::adapt()
{
    const band_monitor::findings found = d_monitor.measure(d_measured.data());
    if (!found.carrier)
        d_carrier.reset();
    else if (!d_carrier || std::abs(d_carrier->frequency - *found.carrier) > loop_gain / segment)
        d_carrier = carrier{*found.carrier};

    d_recent_neighbours.push_front(found.neighbours);
    d_recent_neighbours.resize(remembered_periods);
    const auto stopped = std::accumulate(d_recent_neighbours.begin(), d_recent_neighbours.end(),
                                         std::bitset<segment>(), std::bit_or());
    if (stopped.none() && !d_carrier) {
        if (!d_pair.empty())
            d_give(&d_pair[segment / 2], segment / 2);
        d_pair.clear();
        return;
    }
    if (!d_convolution || stopped != d_stopped)
        stop(stopped);
    if (d_pair.empty()) {
        d_pair.resize(segment);
        if (!d_starting)
            std::copy(d_measured.end() - segment, d_measured.end(), d_pair.begin());
        d_given_already = segment / 2;
    }
}

// Designs the filter that stops these bins, by frequency sampling with a Hann window one segment
// long.
void channel_filter::stop(const std::bitset<segment>& bins)
{
    constexpr size_t size = 2 * segment;
    d_stopped = bins;
    if (!d_convolution)
        d_convolution = std::make_unique<convolution>();
    auto& [forward, inverse, response] = *d_convolution;
    for (size_t i = 0; i < size; i++)
        inverse.get_inbuf()[i] = bins[i / 2] || bins[(i + 1) / 2 % segment] ? 0 : 1;
    inverse.execute();
    for (size_t i = 0; i < size; i++) {
        const double distance = std::min(2.0 * std::min(i, size - i) / segment, 1.0);
        const double window = (1 + std::cos(pi * distance)) / 2;
        forward.get_inbuf()[i] = inverse.get_outbuf()[i] * static_cast<float>(window / size / size);
    }
    forward.execute();
    response.assign(forward.get_outbuf(), forward.get_outbuf() + size);
}

void channel_filter::filter(const sample* samples, size_t count)
{
    if (d_pair.empty()) {
        d_give(samples, count);
        return;
    }
    auto& [forward, inverse, response] = *d_convolution;
    while (count > 0) {
        const size_t now = std::min(count, 2 * segment - d_pair.size());
        d_pair.insert(d_pair.end(), samples, samples + now);
        samples += now;
        count -= now;
        if (d_pair.size() < 2 * segment)
            return;
        d_clean.resize(segment);
        split(&d_pair[segment], d_clean.data(), segment);
        join(d_clean.data(), &d_pair[segment], segment);
        if (d_carrier)
            cancel_carrier(&d_pair[segment]);
        std::copy(d_pair.begin(), d_pair.end(), forward.get_inbuf());
        forward.execute();
        volk_32fc_x2_multiply_32fc(inverse.get_inbuf(), forward.get_outbuf(), response.data(),
                                   2 * segment);
        inverse.execute();
        const size_t skipped = std::exchange(d_given_already, 0);
        d_give(inverse.get_outbuf() + segment / 2 + skipped, segment - skipped);
        d_pair.erase(d_pair.begin(), d_pair.begin() + segment);
    }
}

void channel_filter::cancel_carrier(sample* samples)
{
    auto& [frequency, phase, amplitude] = *d_carrier;
    rotate(samples, samples, segment, phasor(-phase), -frequency);
    const sample mean = std::accumulate(samples, samples + segment, sample()) / float{segment};
    const sample known = amplitude.value_or(mean);
    for (size_t i = 0; i < segment; i++)
        samples[i] -= known;
    rotate(samples, samples, segment, phasor(phase), frequency);

    phase = std::remainder(phase + frequency * segment, 2 * pi);
    frequency += loop_gain * loop_gain / 4 * std::arg(mean * std::conj(known)) / segment;
    amplitude = known + loop_gain * (mean - known);
}

} // namespace gr::uep::phy
