// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/peak_limiter.h"
#include "phy/ofdm/ofdm.h"
#include "signal/pulse.h"
#include "util/ranges.h"

#include <gnuradio/fft/fft.h>

#include <cmath>

namespace gr::uep::phy::ofdm
{
namespace
{

constexpr uint32_t filter_phases = 256;

// Silence after the last OFDM symbol, which flushes it through the filters between here and a
// receiver.
constexpr size_t trailing_samples = 80;

// The filter removes the subcarriers' sidelobes, so that the signal is as wide as the single
// carrier's at the same roll-off. The sidelobes are already 30 dB down, so its stop band may begin
// beyond that edge.
resampler make_interpolator(const waveform_settings& settings)
{
    require_samples_per_symbol(settings.samples_per_symbol);
    const double skirt = 1.35 * (pulse(settings.rolloff).band_edge() - 0.5);
    const double stop_edge = std::min(0.5 + skirt, oversampling - 0.5);
    filter_bank bank = low_pass(0.5 / oversampling, stop_edge / oversampling, filter_phases);
    const auto delay = static_cast<double>(bank.length() / 2);
    return {std::move(bank), oversampling / settings.samples_per_symbol, delay};
}

/// Fills a frame's grid of cells, and sends its OFDM symbols once the grid is complete.
class transmitter final : public waveform_transmitter
{
public:
    transmitter(const mode& form, const waveform_settings& settings)
        : d_mode(form), d_interpolator(make_interpolator(settings)),
          d_tail(static_cast<size_t>(std::ceil(5 / settings.rolloff)) + trailing_samples),
          d_fft(static_cast<int>(form.fft_size())), d_symbol(form.subcarriers),
          d_scale(static_cast<float>(std::pow(10, nominal_level_db / 20) /
                                     std::sqrt(form.cell_power() * form.subcarriers)))
    {
        std::fill_n(d_fft.get_inbuf(), form.fft_size(), 0);
    }

    double level_db() const override { return nominal_level_db; }

    void begin_frame(const frame_header& header) override
    {
        if (d_order.size() != header_symbols + header.carried_symbols())
            lay_out(header.carried_symbols());
        const header_values signs = encode_header(pack_header(header));
        for (d_filled = 0; d_filled < header_symbols; d_filled++)
            d_cells[d_order[d_filled]] = signs[d_filled];
    }

    void push(planar_in payload, size_t count) override
    {
        for (size_t i = 0; i < count; i++)
            d_cells[d_order[d_filled + i]] = payload[i];
        d_filled += count;
        if (d_filled == d_order.size())
            for (size_t symbol = 0; symbol < d_cells.size() / d_mode.subcarriers; symbol++)
                send(symbol);
    }

    void flush() override { d_interpolator.flush(d_tail); }

    size_t pull(sample* out, size_t room) override
    {
        return d_limiter.pull(d_interpolator, out, room);
    }

private:
    // Prepares the grid for a payload of this length: places the pilots, and sets all other cells
    // to 1, which remains in those that the payload does not fill.
    void lay_out(size_t payload)
    {
        d_order = cell_order(d_mode, payload);
        d_cells.assign(d_mode.ofdm_symbols(payload) * d_mode.subcarriers, 1);
        for (size_t symbol = 0; symbol < d_mode.ofdm_symbols(payload); symbol++)
            for (size_t at = d_mode.first_pilot(symbol); at < d_mode.subcarriers;
                 at += d_mode.pilot_spacing)
                d_cells[symbol * d_mode.subcarriers + at] = std::sqrt(d_mode.pilot_power);
    }

    void send(size_t symbol)
    {
        const size_t size = d_mode.fft_size(), half = d_mode.subcarriers / 2;
        const planar_out cells = d_symbol.data();
        split(&d_cells[symbol * d_mode.subcarriers], cells, d_mode.subcarriers);
        multiply(cells, scrambler_rotations(d_mode, symbol), cells, d_mode.subcarriers);
        scale_by(cells, d_mode.subcarriers, d_scale);
        join(cells, d_fft.get_inbuf() + size - half, half);
        join(cells + half, d_fft.get_inbuf(), half);
        d_fft.execute();
        const size_t cyclic_prefix = d_mode.cyclic_prefix * size / d_mode.subcarriers;
        d_interpolator.push(d_fft.get_outbuf() + size - cyclic_prefix, cyclic_prefix);
        d_interpolator.push(d_fft.get_outbuf(), size);
    }

    const mode& d_mode;
    resampler d_interpolator;
    size_t d_tail;
    fft::fft_complex_rev d_fft;
    planar_buffer d_symbol;
    float d_scale;
    std::vector<uint32_t> d_order;
    std::vector<sample> d_cells;
    size_t d_filled = 0; // the entries of d_order that have their symbol
    peak_limiter d_limiter;
};

} // namespace

std::unique_ptr<waveform_transmitter> make_transmitter(const mode& form,
                                                       const waveform_settings& settings)
{
    return std::make_unique<transmitter>(form, settings);
}

} // namespace gr::uep::phy::ofdm
