// SPDX-License-Identifier: GPL-3.0-or-later
#include "signal/decimator.h"

#include "signal/interleaved_ops.h"
#include "signal/pulse.h"
#include "util/ranges.h"

#include <cmath>

namespace gr::uep
{
namespace
{

// In symbol rates. A wider transition shortens the last filter, but leaves more samples to process.
constexpr double least_transition = 0.7;

// Small enough for every stage to stay in the L1 cache.
constexpr size_t batch = 1024;

// The odd taps on one side of equiripple half-band filters that reject 80 dB, by the Remez
// exchange. They pass up to 0.04, 0.08 and 0.11 cycles per sample.
std::vector<float> half_band_taps(double edge)
{
    if (edge <= 0.04)
        return {0.2827245f, -0.03277226f};
    if (edge <= 0.08)
        return {0.29660559f, -0.05463446f, 0.0080737f};
    return {0.30400019f, -0.06939439f, 0.01823739f, -0.002882f};
}

} // namespace

decimator::half_band::half_band(double edge, bool clean)
    : d_taps(half_band_taps(edge)), d_clean(clean), d_even(batch / 2 + 2 * max_lanes),
      d_odd(d_even.size()), d_held(d_taps.size())
{
}

size_t decimator::half_band::push(const sample* in, size_t count, sample* out)
{
    if (d_unpaired && count > 0) {
        const sample pair[] = {*d_unpaired, *in++};
        deinterleave(pair, &d_even[d_held], &d_odd[d_held], 1, d_clean);
        d_unpaired.reset();
        d_held++;
        count--;
    }
    deinterleave(in, &d_even[d_held], &d_odd[d_held], count / 2, d_clean);
    d_held += count / 2;
    if (count % 2)
        d_unpaired = in[count - 1];

    const size_t pairs = d_taps.size(), kept = 2 * pairs - 1;
    if (d_held <= kept)
        return 0;
    const size_t ready = d_held - kept;
    filter_half_band(d_taps.data(), pairs, &d_even[pairs], &d_odd[pairs], out, ready);
    std::copy(&d_even[ready], &d_even[d_held], d_even.begin());
    std::copy(&d_odd[ready], &d_odd[d_held], d_odd.begin());
    d_held = kept;
    return ready;
}

decimator::decimator(double samples_per_symbol, double edge)
    : d_ratio(samples_per_symbol), d_halved(batch / 2 + 2 * max_lanes)
{
    require_between("the band's edge", edge, 0.1, 1.5);
    const double least = 2 * edge + least_transition;
    for (; d_ratio >= 4 * least; d_ratio /= 2)
        d_halvings.emplace_back(edge / d_ratio, d_halvings.empty());
    if (const double factor = std::floor(d_ratio / least); factor > 1) {
        d_last.emplace(low_pass(edge / d_ratio, (d_ratio / factor - edge) / d_ratio, 1), factor);
        d_ratio /= factor;
    }
}

std::pair<const sample*, size_t> decimator::push(const sample* in, size_t count)
{
    if (!d_last)
        return {in, count};
    size_t given = 0;
    for (size_t done = 0; done < count; done += batch) {
        const sample* from = in + done;
        size_t left = std::min(batch, count - done);
        for (half_band& stage : d_halvings) {
            left = stage.push(from, left, d_halved.data());
            from = d_halved.data();
        }
        d_last->push(from, left);
        if (const size_t ready = d_last->available(); ready >= batch / 2 || done + batch >= count) {
            d_planar.resize(ready);
            d_last->pull(d_planar.data(), ready);
            d_out.resize(std::max(d_out.size(), given + ready));
            join(d_planar.data(), d_out.data() + given, ready);
            given += ready;
        }
    }
    return {d_out.data(), given};
}

} // namespace gr::uep
