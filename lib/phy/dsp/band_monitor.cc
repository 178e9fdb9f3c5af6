// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/band_monitor.h"

#include "signal/vector_ops.h"

#include <cmath>

namespace gr::uep::phy
{
namespace
{

// In symbol rates from 0 Hz. Nothing nearer than `nearest_neighbour` is taken for a neighbour.
// Beyond `farthest_neighbour` the receivers' own filters suffice, and an offset-tuned radio has its
// DC spike there.
constexpr double nearest_neighbour = 0.3;
constexpr double signal_edge = 0.5;
constexpr double farthest_carrier = 0.65;
constexpr double farthest_neighbour = 0.95;

// Power densities relative to the reference level. One above `neighbour_level` marks a neighbour,
// whose skirts are then followed down to `skirt_level`.
constexpr float neighbour_level = 10;
constexpr float skirt_level = 4;

// Total powers, relative to that of signal and noise. The receivers tolerate weaker interference.
constexpr float least_neighbour_power = 2;
constexpr float least_carrier_power = 3;

// The half width of the window's main lobe, in bins.
constexpr ptrdiff_t main_lobe = 2;

} // namespace

band_monitor::band_monitor(double samples_per_symbol)
    : d_ratio(samples_per_symbol), d_fft(bins), d_window(bins), d_samples(length), d_segment(bins),
      d_power(bins)
{
    for (size_t i = 0; i < bins; i++)
        d_window.data().set(i, static_cast<float>(1 - std::cos(2 * pi * i / bins)) / bins);
}

ptrdiff_t band_monitor::bin_at(double symbol_rates) const
{
    return static_cast<ptrdiff_t>(symbol_rates / d_ratio * bins);
}

band_monitor::findings band_monitor::measure(const sample* samples)
{
    split(samples, d_samples.data(), length);
    const sample dc = sum(d_samples.data(), length) / static_cast<float>(length);
    mix(d_samples.data(), d_samples.data(), length, dc, false, 1, 0);
    take_spectrum();

    std::vector<float> inside;
    for (ptrdiff_t bin = -bin_at(signal_edge); bin <= bin_at(signal_edge); bin++)
        inside.push_back(power(bin));
    const auto quartile = inside.begin() + static_cast<ptrdiff_t>(3 * inside.size() / 4);
    std::nth_element(inside.begin(), quartile, inside.end());
    // A floor, so that the rounding errors of a pure DC input are not taken for a spectrum.
    const float level = std::max(*quartile, 1e-10f * std::norm(dc));

    findings found;
    if (const auto bin = strong_carrier(least_carrier_power * level * inside.size())) {
        found.carrier = frequency_near(*bin);
        for (ptrdiff_t near = *bin - 4 * main_lobe; near <= *bin + 4 * main_lobe; near++)
            d_power[static_cast<size_t>(near) % bins] = level;
    }
    found.neighbours = neighbours(level);
    return found;
}

// Each bin takes the lesser of its means over the two halves of the samples, so that a short event,
// such as the chirp with which a signal begins, does not count.
void band_monitor::take_spectrum()
{
    std::array<std::array<float, bins>, 2> halves{};
    for (size_t first = 0; first < length; first += bins) {
        multiply(d_samples.data() + first, d_window.data(), d_segment.data(), bins);
        join(d_segment.data(), d_fft.get_inbuf(), bins);
        d_fft.execute();
        const sample* spectrum = d_fft.get_outbuf();
        for (size_t bin = 0; bin < bins; bin++)
            halves[2 * first / length][bin] += std::norm(spectrum[bin]);
    }
    for (size_t bin = 0; bin < bins; bin++)
        d_power[bin] = std::min(halves[0][bin], halves[1][bin]);
}

std::optional<ptrdiff_t> band_monitor::strong_carrier(float least) const
{
    ptrdiff_t peak = 0;
    for (ptrdiff_t bin = -bin_at(farthest_carrier); bin <= bin_at(farthest_carrier); bin++) {
        const float beside = std::max(power(bin - 2 * main_lobe), power(bin + 2 * main_lobe));
        if (power(bin) > std::max(power(peak) * (peak != 0), 100 * beside))
            peak = bin;
    }
    float total = 0;
    for (ptrdiff_t bin = peak - main_lobe; bin <= peak + main_lobe; bin++)
        total += power(bin);
    return peak != 0 && total > least ? std::optional(peak) : std::nullopt;
}

// Refines a carrier's frequency from its mean phase step between segments that overlap by half.
double band_monitor::frequency_near(ptrdiff_t bin)
{
    const double rough = 2 * pi * static_cast<double>(bin) / bins;
    std::complex<double> turn, last;
    for (size_t first = 0; first + bins <= length; first += bins / 2) {
        mix(d_samples.data() + first, d_segment.data(), bins, 0, false, phasor(-rough * first),
            -rough);
        multiply(d_segment.data(), d_window.data(), d_segment.data(), bins);
        const std::complex<double> amplitude = sum(d_segment.data(), bins);
        turn += amplitude * std::conj(last);
        last = amplitude;
    }
    return rough + std::arg(turn) / (bins / 2);
}

std::bitset<band_monitor::bins> band_monitor::neighbours(float level) const
{
    std::bitset<bins> filled;
    float near_power = 0;
    for (const ptrdiff_t side : {-1, 1}) {
        const auto smoothed = [&](ptrdiff_t bin) {
            return (power(side * bin - 1) + power(side * bin) + power(side * bin + 1)) / 3;
        };
        // A run of bins above `skirt_level` is a neighbour if one of them, outside the signal's own
        // band, is above `neighbour_level`.
        for (ptrdiff_t bin = bin_at(nearest_neighbour); bin <= ptrdiff_t{bins / 2}; bin++) {
            const ptrdiff_t first = bin;
            bool counts = false;
            for (; bin <= ptrdiff_t{bins / 2} && smoothed(bin) > skirt_level * level; bin++) {
                if (bin < bin_at(signal_edge) || smoothed(bin) <= neighbour_level * level)
                    continue;
                counts = true;
                near_power += bin < bin_at(farthest_neighbour) ? smoothed(bin) : 0;
            }
            for (ptrdiff_t each = first; counts && each < bin; each++)
                filled.set(static_cast<size_t>(side * each) % bins);
        }
    }
    const bool harmful = near_power > least_neighbour_power * level * 2 * bin_at(signal_edge);
    return harmful ? filled : std::bitset<bins>();
}

} // namespace gr::uep::phy
