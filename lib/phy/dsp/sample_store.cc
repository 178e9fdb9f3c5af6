// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/sample_store.h"

#include "signal/ranges.h"

#include <cmath>

namespace gr::uep::phy
{
namespace
{

// In symbol rates. A wider transition shortens the decimator, but leaves more samples to process.
constexpr double least_transition = 0.7;

constexpr size_t decimator_batch = 4096;
constexpr ptrdiff_t mean_ramp = 256;

} // namespace

sample_store::sample_store(double samples_per_symbol, const pulse& shape)
{
    require_samples_per_symbol(samples_per_symbol);
    const double edge = shape.band_edge() + max_carrier_offset;
    const double factor =
        std::max(1.0, std::floor(samples_per_symbol / (2 * edge + least_transition)));
    d_ratio = samples_per_symbol / factor;
    if (factor > 1)
        d_decimator.emplace(
            low_pass(edge / samples_per_symbol, (d_ratio - edge) / samples_per_symbol, 1), factor);
}

void sample_store::append(const sample* samples, size_t count)
{
    if (!d_decimator) {
        split(samples, d_samples.extend(count), count);
        return;
    }
    for (size_t done = 0; done < count; done += decimator_batch) {
        const size_t now = std::min(decimator_batch, count - done);
        d_decimator->push(samples + done, now);
        const size_t ready = d_decimator->available();
        d_decimator->pull(d_samples.extend(ready), ready);
    }
}

sample sample_store::mean(ptrdiff_t first, ptrdiff_t end) const
{
    first = std::clamp<ptrdiff_t>(first, 0, size());
    end = std::clamp(end, first, size());
    if (end == first)
        return 0;
    // Fading the ends in and out keeps a strong tone in another channel from leaking into it.
    const planar_in samples = d_samples.data();
    const ptrdiff_t ramp = std::min(mean_ramp, (end - first) / 2);
    std::complex<double> ends;
    for (ptrdiff_t i = 0; i < ramp; i++)
        ends += std::complex<double>(samples[first + i] + samples[end - 1 - i]) * (i + 0.5);
    const sample middle = sum(samples + (first + ramp), end - first - 2 * ramp);
    return (middle + sample(ends / std::max<double>(ramp, 1))) /
           static_cast<float>(end - first - ramp);
}

void sample_store::read(const tuning& tuned, ptrdiff_t first, planar_out out, size_t count) const
{
    const ptrdiff_t wanted = static_cast<ptrdiff_t>(count);
    const ptrdiff_t from = std::clamp<ptrdiff_t>(-first, 0, wanted);
    const ptrdiff_t to = std::clamp(std::min(tuned.end, size()) - first, from, wanted);
    out.clear(from);
    if (to > from)
        mix(d_samples.data() + (first + from), out + from, to - from, tuned.dc, tuned.inverted,
            tuned.gain * phasor(-tuned.frequency * static_cast<double>(first + from)),
            -tuned.frequency);
    (out + to).clear(wanted - to);
}

} // namespace gr::uep::phy
