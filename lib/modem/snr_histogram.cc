// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/snr_histogram.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace gr::uep
{
namespace
{

constexpr int least_octave = -10;
constexpr float least_snr = 1.f / (1 << -least_octave);

} // namespace

void snr_histogram::add(const float* reliabilities, size_t count, float n0)
{
    const float scale = 1 / n0;
    for (size_t i = 0; i < count; i++) {
        const float snr = scale * reliabilities[i];
        if (!(snr >= least_snr))
            continue;
        // The float's exponent and the top two bits of its mantissa give the bin without a
        // logarithm.
        uint32_t bits;
        std::memcpy(&bits, &snr, sizeof bits);
        counts[std::min<size_t>((bits >> 21) - 4 * (127 + least_octave), bins - 1)]++;
    }
    total += count;
}

double snr_histogram::level_db(size_t bin)
{
    static const auto levels = [] {
        std::array<double, bins> all;
        for (size_t i = 0; i < bins; i++)
            all[i] = 10 * std::log10(std::ldexp(1 + (i % 4 + 0.5) / 4, least_octave + int(i / 4)));
        return all;
    }();
    return levels[bin];
}

} // namespace gr::uep
