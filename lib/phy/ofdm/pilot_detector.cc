// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/ofdm/pilot_detector.h"

#include "phy/dsp/sample_store.h"
#include "phy/ofdm/kernels.h"

#include <cmath>

namespace gr::uep::phy::ofdm
{
namespace
{

// The detection threshold: the best hypothesis' power over the mean of all, which number about
// e^10.
constexpr double detection_threshold = 18;

// Cells are limited to this many times their RMS, so that a tone or a burst counts for little.
constexpr float greatest_cell = 3;

// To bound the work, only so many pilots are correlated that their powers add up to about this.
constexpr double enough_power = 1000;

} // namespace

pilot_detector::pilot_detector(const mode& form)
    : d_mode(form), d_size(search_ratio * form.subcarriers),
      d_reach(static_cast<size_t>(std::ceil(max_carrier_offset * form.subcarriers))),
      d_fft(static_cast<int>(d_size)), d_symbol(d_size)
{
    const size_t symbols = form.min_ofdm_symbols() - form.pilot_period;
    const auto thinning =
        std::max<size_t>(1, static_cast<size_t>(symbols * form.pilots_per_symbol() *
                                                form.pilot_power / enough_power * 0.9));
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        const planar_in early = scrambler_rotations(form, symbol);
        const planar_in late = scrambler_rotations(form, symbol + form.pilot_period);
        for (size_t at = form.first_pilot(symbol); at < form.subcarriers;
             at += thinning * form.pilot_spacing) {
            const sample product = late[at] * std::conj(early[at]);
            const size_t centre = symbol * d_size + d_size / 2 - d_reach;
            d_patterns[0].positions.push_back(
                static_cast<uint32_t>(centre + at - form.subcarriers / 2));
            d_patterns[0].values.push_back(product);
            d_patterns[1].positions.push_back(
                static_cast<uint32_t>(centre + form.subcarriers / 2 - at));
            d_patterns[1].values.push_back(std::conj(product));
        }
    }
}

std::optional<frame_start> pilot_detector::find(planar_in samples, size_t starts,
                                                const symbol_timing& timing)
{
    const size_t period = search_ratio * d_mode.ofdm_symbol_length();
    const size_t candidates = (starts - timing.start + period - 1) / period;
    multiply_symbols(samples, candidates + d_mode.min_ofdm_symbols() - 1, timing);

    frame_start best{};
    double peak = 0, total = 0;
    for (size_t symbol = 0; symbol < candidates; symbol++) {
        for (const bool inverted : {false, true}) {
            const pattern& pilots = d_patterns[inverted];
            for (size_t first = 0; first <= 2 * d_reach; first += tap_vector::size) {
                const tap_vector sums = correlate_at(d_products.data() + (symbol * d_size + first),
                                                     pilots.positions.data(), pilots.values.data(),
                                                     pilots.values.size());
                for (size_t k = 0; k < tap_vector::size && first + k <= 2 * d_reach; k++) {
                    const double power = std::norm(sample(sums.re[k], sums.im[k]));
                    total += power;
                    if (power > peak) {
                        peak = power;
                        const double shift = static_cast<double>(first + k) - d_reach;
                        best = {timing.start + symbol * period,
                                timing.frequency + 2 * pi * shift / d_size, inverted};
                    }
                }
            }
        }
    }
    if (!(peak > detection_threshold * total / (2 * candidates * (2 * d_reach + 1))))
        return {};
    return best;
}

void pilot_detector::multiply_symbols(planar_in samples, size_t symbols,
                                      const symbol_timing& timing)
{
    d_cells.resize(symbols * d_size);
    const planar_out cells = d_cells.data();
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        const size_t first = timing.start + search_ratio * (symbol * d_mode.ofdm_symbol_length() +
                                                            d_mode.cyclic_prefix / 2);
        mix(samples + first, d_symbol.data(), d_size, 0, false, phasor(-timing.frequency * first),
            -timing.frequency);
        join(d_symbol.data(), d_fft.get_inbuf(), d_size);
        d_fft.execute();
        split(d_fft.get_outbuf() + d_size / 2, cells + symbol * d_size, d_size / 2);
        split(d_fft.get_outbuf(), cells + (symbol * d_size + d_size / 2), d_size / 2);
    }
    limit_magnitude(cells, d_cells.size(),
                    greatest_cell * std::sqrt(measure_power(cells, d_cells.size()).mean));

    const size_t lag = d_mode.pilot_period * d_size;
    d_products.resize(d_cells.size() - lag);
    d_products.data().clear(d_products.size());
    add_products(cells + lag, cells, d_products.data(), d_products.size());
}

} // namespace gr::uep::phy::ofdm
