// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/sample_store.h"

#include "util/ranges.h"

#include <cmath>

namespace gr::uep::phy
{
namespace
{

constexpr ptrdiff_t mean_ramp = 256;

} // namespace

decimator decimator_for(double samples_per_symbol, const pulse& shape)
{
    require_samples_per_symbol(samples_per_symbol);
    return {samples_per_symbol, shape.band_edge() + max_carrier_offset};
}

sample_store::sample_store(double samples_per_symbol, const pulse& shape)
    : d_decimator(decimator_for(samples_per_symbol, shape))
{
}

void sample_store::append(const sample* samples, size_t count)
{
    const auto [kept, size] = d_decimator.push(samples, count);
    split(kept, d_samples.extend(size), size);
}

sample sample_store::mean(ptrdiff_t first, ptrdiff_t end) const
{
    first = std::clamp<ptrdiff_t>(first, 0, size());
    end = std::clamp(end, first, size());
    if (end == first)
        return 0;
    // Tapering the ends keeps a strong tone in another channel from leaking into the mean.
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
