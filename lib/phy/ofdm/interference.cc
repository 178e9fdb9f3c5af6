// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/ofdm/interference.h"

#include "phy/dsp/median.h"
#include "phy/ofdm/kernels.h"
#include "signal/vector_ops.h"

#include <cmath>
#include <numeric>

namespace gr::uep::phy::ofdm
{
namespace
{

// Thresholds, relative to the power of the nearby OFDM symbols. One sample above `burst_peak` marks
// a burst, which extends both ways while the mean of the next `edge_samples` exceeds `burst_edge`.
constexpr float burst_peak = 20;
constexpr float burst_edge = 3;
constexpr ptrdiff_t edge_samples = 4;
constexpr size_t nearby_symbols = 3;

constexpr size_t most_tones = 3;
constexpr float least_tone = 4; // power, relative to the nearby subcarriers
constexpr ptrdiff_t nearby_subcarriers = 8;

// The share of a subcarrier's power that must have a steady phase step between OFDM symbols. This
// tells a tone from data subcarriers that multipath has made strong.
constexpr double least_coherence = 0.6;

/// Blanks the bursts in one OFDM symbol whose normal power is `usual`. Returns how many samples it
/// set to zero.
size_t blank_symbol(planar_out symbol, ptrdiff_t size, float usual)
{
    const auto power = [&](ptrdiff_t i) {
        return i >= 0 && i < size ? std::norm(symbol[i]) : 0;
    };
    const auto goes_on = [&](ptrdiff_t from, ptrdiff_t direction) {
        float total = 0;
        for (ptrdiff_t i = 1; i <= edge_samples; i++)
            total += power(from + i * direction);
        return total > edge_samples * burst_edge * usual;
    };
    size_t blanked = 0;
    for (ptrdiff_t at = 0; at < size; at++) {
        if (power(at) <= burst_peak * usual)
            continue;
        ptrdiff_t first = at;
        while (goes_on(first, -1))
            first--;
        while (goes_on(at, 1))
            at++;
        // Take one more sample on each side, because the filter has spread the burst's edges.
        first = std::max<ptrdiff_t>(first - 1, 0);
        at = std::min(at + 1, size - 1);
        for (ptrdiff_t i = first; i <= at; i++)
            blanked += symbol[i] != sample();
        (symbol + first).clear(at + 1 - first);
    }
    return blanked;
}

/// The FFT's output for a tone, scaled to unit energy. `subcarrier` is the tone's frequency as a
/// subcarrier index, and need not be a whole number.
planar_buffer leakage(const mode& form, double subcarrier)
{
    const auto size = static_cast<double>(form.fft_size());
    // The middle of the FFT window, which begins half a cyclic prefix early.
    const double middle = (size - 1 - form.cyclic_prefix * oversampling) / 2;
    planar_buffer shape(form.subcarriers);
    for (size_t at = 0; at < form.subcarriers; at++) {
        const double angle = pi * (subcarrier - at) + 1e-9;
        shape.data().set(at, phasor(2 * angle * middle / size) *
                                 static_cast<float>(std::sin(angle) / std::sin(angle / size)));
    }
    const float energy = measure_power(shape.data(), form.subcarriers).mean * form.subcarriers;
    scale_by(shape.data(), form.subcarriers, 1 / std::sqrt(energy));
    return shape;
}

struct tone_fit {
    planar_buffer shape;
    std::vector<sample> amplitudes; // in each OFDM symbol
    double energy = 0;
};

tone_fit fit_tone(const mode& form, planar_in cells, size_t symbols, double subcarrier)
{
    tone_fit fit{leakage(form, subcarrier), {}};
    planar_buffer products(form.subcarriers);
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        derotate(cells + symbol * form.subcarriers, fit.shape.data(), products.data(),
                 form.subcarriers, 1, 0);
        fit.amplitudes.push_back(sum(products.data(), form.subcarriers));
        fit.energy += std::norm(fit.amplitudes.back());
    }
    return fit;
}

/// For one subcarrier, the sum over the OFDM symbols of cell * conj(previous cell).
std::complex<double> phase_step(planar_in cells, size_t subcarriers, size_t symbols)
{
    std::complex<double> step;
    for (size_t symbol = 1; symbol < symbols; symbol++)
        step += cells[symbol * subcarriers] * std::conj(cells[(symbol - 1) * subcarriers]);
    return step;
}

/// The phase step between OFDM symbols gives the frequency only modulo the OFDM symbol rate. This
/// tries the candidates on either side of the subcarrier `peak`, and returns the better fit.
tone_fit find_tone(const mode& form, planar_in cells, size_t symbols, size_t peak,
                   std::complex<double> step)
{
    const double spacing = static_cast<double>(form.subcarriers) / form.ofdm_symbol_length();
    const double any = form.subcarriers / 2.0 + std::arg(step) / (2 * pi) * spacing;
    const double below = any + spacing * std::floor((peak - any) / spacing);
    tone_fit lower = fit_tone(form, cells, symbols, below);
    tone_fit upper = fit_tone(form, cells, symbols, below + spacing);
    return lower.energy > upper.energy ? std::move(lower) : std::move(upper);
}

} // namespace

float blank_bursts(planar_out samples, size_t symbols, size_t symbol_size,
                   std::vector<float>& symbol_noise)
{
    std::vector<float> means(symbols), peaks(symbols);
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        const power_summary power = measure_power(samples + symbol * symbol_size, symbol_size);
        means[symbol] = power.mean;
        peaks[symbol] = power.peak;
    }
    symbol_noise.assign(symbols, 0);
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        const float nearby =
            median({means.begin() + (symbol - std::min(symbol, nearby_symbols)),
                    means.begin() + std::min(symbols, symbol + nearby_symbols + 1)});
        // Allow up to twice the neighbours' power, for an OFDM symbol that is rising out of a fade.
        const float usual = std::clamp(means[symbol], nearby, 2 * nearby);
        if (peaks[symbol] <= burst_peak * usual)
            continue;
        const planar_out values = samples + symbol * symbol_size;
        // Strong bursts inflate `usual` and so hide weaker ones. Hence a second pass, with the
        // power measured again.
        size_t blanked = blank_symbol(values, symbol_size, usual);
        const float rest =
            measure_power(values, symbol_size).mean * symbol_size / (symbol_size + 1 - blanked);
        blanked += blank_symbol(values, symbol_size, std::min(usual, 0.55f * rest));
        const float kept = 1 - static_cast<float>(blanked) / symbol_size;
        const float gain = 1 / std::max(kept, 0.01f);
        for (size_t i = 0; i < symbol_size; i++)
            values.set(i, gain * values[i]);
        symbol_noise[symbol] = (gain - 1) * (kept > 0.5f ? rest : nearby);
    }
    return median(means);
}

void cancel_tones(const mode& form, planar_out cells, size_t symbols,
                  std::vector<float>& subcarrier_noise)
{
    const auto subcarriers = static_cast<ptrdiff_t>(form.subcarriers);
    subcarrier_noise.assign(subcarriers, 0);
    planar_buffer totals(subcarriers);
    for (size_t tone = 0; tone < most_tones; tone++) {
        totals.data().clear(subcarriers);
        for (size_t symbol = 0; symbol < symbols; symbol++)
            add_products(cells + symbol * subcarriers, cells + symbol * subcarriers, totals.data(),
                         subcarriers);
        const float* power = totals.data().re;
        const ptrdiff_t peak = std::max_element(power, power + subcarriers) - power;
        const float nearby = median({power + std::max<ptrdiff_t>(0, peak - nearby_subcarriers),
                                     power + std::min(subcarriers, peak + nearby_subcarriers + 1)});
        const std::complex<double> step = phase_step(cells + peak, subcarriers, symbols);
        if (!(power[peak] > least_tone * nearby && std::abs(step) > least_coherence * power[peak]))
            return;

        const tone_fit fit = find_tone(form, cells, symbols, peak, step);
        for (size_t symbol = 0; symbol < symbols; symbol++)
            add_scaled(fit.shape.data(), cells + symbol * subcarriers, subcarriers,
                       -fit.amplitudes[symbol]);
        const float signal = median({power, power + subcarriers}) / symbols;
        for (ptrdiff_t at = 0; at < subcarriers; at++) {
            const float share = std::min(std::norm(fit.shape.data()[at]), 0.99f);
            subcarrier_noise[at] += signal * share / (1 - share);
        }
    }
}

} // namespace gr::uep::phy::ofdm
