// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/ofdm/fft_demodulator.h"

#include "phy/ofdm/interference.h"
#include "phy/ofdm/kernels.h"

#include <cmath>

namespace gr::uep::phy::ofdm
{
namespace
{

// In symbol rates. The little that the filter passes between 0.75 and here aliases onto the
// outermost subcarriers.
constexpr double stop_edge = 0.82;
constexpr uint32_t filter_phases = 256;

// Thresholds on an OFDM symbol's peak-to-average power ratio. Blanking would also hit the signal's
// own peaks, so it is used only if some OFDM symbol exceeds `certain_impulse`, which the signal
// alone does not. It is then applied to all that exceed `possible_impulse`.
constexpr float certain_impulse = 19;
constexpr float possible_impulse = 9;

} // namespace

fft_demodulator::fft_demodulator(const mode& form, double ratio)
    : d_mode(form), d_filter(low_pass(0.5 / ratio, stop_edge / ratio, filter_phases)),
      d_fft(static_cast<int>(form.fft_size()))
{
}

void fft_demodulator::read(const sample_store& store, const front_end& tuned, double start,
                           double period, received_grid& grid)
{
    const size_t size = d_mode.fft_size(), subcarriers = d_mode.subcarriers,
                 count = grid.numbers.size();
    d_samples.resize(count * size);
    const auto read_symbol = [&](size_t i, bool blank_impulses) {
        const double index = static_cast<double>(grid.first) + i;
        const double time = index * d_mode.ofdm_symbol_length() + d_mode.cyclic_prefix / 2;
        const planar_out symbol = d_samples.data() + i * size;
        tuned.read(store, d_filter, start + time * period, period / oversampling, d_stored, symbol,
                   size, blank_impulses);
        const power_summary power = measure_power(symbol, size);
        return power.mean > 0 ? power.peak / power.mean : 0;
    };
    std::vector<float> peaks(count);
    for (size_t i = 0; i < count; i++)
        peaks[i] = read_symbol(i, false);
    if (*std::max_element(peaks.begin(), peaks.end()) > certain_impulse)
        for (size_t i = 0; i < count; i++)
            if (peaks[i] > possible_impulse)
                read_symbol(i, true);
    grid.power = blank_bursts(d_samples.data(), count, size, grid.symbol_noise);

    grid.cells.resize(count * subcarriers);
    const planar_out cells = grid.cells.data();
    for (size_t i = 0; i < count; i++)
        transform(d_samples.data() + i * size, cells + i * subcarriers);
    cancel_tones(d_mode, cells, count, grid.subcarrier_noise);

    const auto scale = static_cast<float>(std::sqrt(subcarriers) / size);
    for (size_t i = 0; i < count; i++)
        derotate(cells + i * subcarriers, scrambler_rotations(d_mode, grid.numbers[i]),
                 cells + i * subcarriers, subcarriers, scale, 0);
    for (float& noise : grid.subcarrier_noise)
        noise *= scale * scale;
}

// The samples begin in the middle of the cyclic prefix. Moving that half to the end of the FFT's
// input avoids a phase slope across the subcarriers.
void fft_demodulator::transform(planar_in samples, planar_out cells)
{
    const size_t size = d_mode.fft_size(), half = d_mode.subcarriers / 2;
    const size_t early = d_mode.cyclic_prefix / 2 * size / d_mode.subcarriers;
    join(samples + early, d_fft.get_inbuf(), size - early);
    join(samples, d_fft.get_inbuf() + size - early, early);
    d_fft.execute();
    split(d_fft.get_outbuf() + size - half, cells, half);
    split(d_fft.get_outbuf(), cells + half, half);
}

} // namespace gr::uep::phy::ofdm
