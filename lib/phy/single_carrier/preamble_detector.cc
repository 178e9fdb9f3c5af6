// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/single_carrier/preamble_detector.h"

#include "phy/single_carrier/frame_format.h"

#include <volk/volk.h>

#include <cmath>

namespace gr::uep::phy::single_carrier
{
namespace
{

// The filters fade out between these frequencies, in symbol rates. Wider ones would catch more of
// a chirp that is far off centre, but also more noise and more of the neighbouring channels.
constexpr double flat_edge = 0.58;
constexpr double stop_edge = 0.72;
constexpr double response_half_width = 125; // symbols

// Thresholds on a peak's power relative to the mean, which in noise is exponentially distributed
// with mean 1. A preamble at an Es/N0 of -3 dB gives two peaks of about 35.
constexpr float least_strength = 10;
constexpr float least_pair_strength = 23;
constexpr size_t most_candidates = 3;

} // namespace

preamble_detector::preamble_detector(double samples_per_symbol)
    : d_ratio(samples_per_symbol), d_guard(std::lround(response_half_width * d_ratio)),
      d_nearest(std::lround((chirp_symbols * (1 - 2 * max_carrier_offset) - 2) * d_ratio)),
      d_farthest(std::lround((chirp_symbols * (1 + 2 * max_carrier_offset) + 2) * d_ratio)),
      d_forward(block), d_inverse(block), d_block(block)
{
    for (ptrdiff_t bin = 0; bin < block; bin++) {
        const double frequency = std::min(bin, block - bin) * d_ratio / block;
        const double inside = std::clamp((stop_edge - frequency) / (stop_edge - flat_edge), 0., 1.);
        const float gain = static_cast<float>((0.5 - 0.5 * std::cos(pi * inside)) / block);
        d_rising.response.push_back(gain * phasor(pi * chirp_symbols * frequency * frequency));
        d_falling.response.push_back(std::conj(d_rising.response.back()));
    }
    d_rising.power.resize(block);
    d_falling.power.resize(block);
}

std::vector<preamble_candidate> preamble_detector::scan(const sample_store& store, ptrdiff_t first)
{
    tuning tuned;
    tuned.end = first + block;
    tuned.dc = store.mean(first, tuned.end);
    store.read(tuned, first, d_block.data(), block);
    join(d_block.data(), d_forward.get_inbuf(), block);
    d_forward.execute();
    correlate(d_rising);

    std::vector<preamble_candidate> found;
    for (size_t attempt = 0; attempt < most_candidates; attempt++) {
        const peak up = strongest(d_rising, 0, block);
        if (up.strength < least_strength)
            break;
        if (attempt == 0)
            correlate(d_falling);

        const ptrdiff_t at = std::lround(up.position);
        const peak later = strongest(d_falling, at + d_nearest, at + d_farthest);
        const peak earlier = strongest(d_falling, at - d_farthest, at - d_nearest);
        tuned.inverted = earlier.strength > later.strength;
        const peak down = tuned.inverted ? earlier : later;
        // The second peak has its own threshold, so that one strong chirp cannot pair with noise.
        if (down.strength > least_strength / 2 &&
            up.strength + down.strength > least_pair_strength) {
            const double distance = std::abs(down.position - up.position) / d_ratio;
            tuned.frequency = pi * (distance / chirp_symbols - 1) / d_ratio;
            const double middle = first + (up.position + down.position) / 2;
            found.push_back({middle - (preamble_symbols - 1) / 2.0 * d_ratio, tuned,
                             up.strength + down.strength});
        }
        const ptrdiff_t lobe = std::lround(2 * d_ratio);
        std::fill_n(&d_rising.power[at - lobe], 2 * lobe + 1, 0.f);
    }
    std::sort(found.begin(), found.end(),
              [](const auto& a, const auto& b) { return a.strength > b.strength; });
    return found;
}

void preamble_detector::correlate(chirp_filter& chirp)
{
    volk_32fc_x2_multiply_32fc(d_inverse.get_inbuf(), d_forward.get_outbuf(), chirp.response.data(),
                               block);
    d_inverse.execute();
    volk_32fc_magnitude_squared_32f(chirp.power.data(), d_inverse.get_outbuf(), block);
    const auto valid = static_cast<unsigned>(block - 2 * d_guard);
    volk_32f_accumulator_s32f(&chirp.mean_power, &chirp.power[d_guard], valid);
    chirp.mean_power /= valid;
}

preamble_detector::peak preamble_detector::strongest(const chirp_filter& chirp, ptrdiff_t first,
                                                     ptrdiff_t end) const
{
    first = std::max(first, d_guard);
    end = std::min(end, block - d_guard);
    if (first >= end || !(chirp.mean_power > 0))
        return {0, 0};
    uint32_t index = 0;
    volk_32f_index_max_32u(&index, &chirp.power[first], static_cast<uint32_t>(end - first));

    // A parabola through three magnitudes places the peak between the samples.
    const float* top = &chirp.power[first + index];
    const float before = std::sqrt(top[-1]), after = std::sqrt(top[1]);
    const float curvature = 2 * std::sqrt(*top) - before - after;
    const float shift =
        curvature > 0 ? std::clamp((after - before) / (2 * curvature), -0.5f, 0.5f) : 0;
    return {static_cast<double>(first + index) + shift, *top / chirp.mean_power};
}

} // namespace gr::uep::phy::single_carrier
