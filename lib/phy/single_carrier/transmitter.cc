// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/peak_limiter.h"
#include "phy/single_carrier/single_carrier.h"
#include "signal/pulse.h"
#include "util/ranges.h"

#include <cmath>

namespace gr::uep::phy::single_carrier
{
namespace
{

constexpr uint32_t pulse_phases = 512;

// Symbols up to this magnitude are sent at the nominal level, where they reach half of full scale.
// The other half is headroom for their neighbours' pulses, which at the default roll-off can nearly
// double the peak.
constexpr double nominal_peak_symbol = 2;

// Silence after the last pulse, to carry it through the filters between here and a receiver.
constexpr size_t trailing_symbols = 32;

resampler make_shaper(const pulse& shape, double samples_per_symbol, double level_db)
{
    require_samples_per_symbol(samples_per_symbol);
    const double level = std::pow(10, level_db / 20);
    filter_bank bank(shape.half_width(), pulse_phases,
                     [&](double time) { return level * shape(time); });
    return {std::move(bank), 1 / samples_per_symbol, shape.half_width()};
}

/// Adds preamble, header and pilots, scrambles, and shapes the pulses.
class transmitter final : public waveform_transmitter
{
public:
    transmitter(const waveform_settings& settings, double peak_symbol)
        : d_level_db(nominal_level_db -
                     20 * std::log10(std::max(1.0, peak_symbol / nominal_peak_symbol))),
          d_pulse(settings.rolloff),
          d_shaper(make_shaper(d_pulse, settings.samples_per_symbol, d_level_db))
    {
    }

    double level_db() const override { return d_level_db; }

    void begin_frame(const frame_header& header) override
    {
        const head_values values = head_of(header);
        d_shaper.push(values.data(), head_symbols);
        d_payload_symbols = header.payload_symbols;
        d_sent = 0;
    }

    void push(planar_in payload, size_t count) override
    {
        const planar_in body = frame_rotations() + head_symbols;
        while (count > 0) {
            const size_t until_pilot = std::min(payload_per_pilot - d_sent % payload_per_pilot,
                                                d_payload_symbols - d_sent);
            const size_t now = std::min(count, until_pilot);
            const planar_in rotations = body + (d_sent + d_sent / payload_per_pilot);
            multiply(payload, rotations, d_shaper.extend(now), now);
            if (now == until_pilot)
                d_shaper.extend(1).set(0, rotations[now]);
            payload = payload + now;
            count -= now;
            d_sent += now;
        }
    }

    void flush() override
    {
        d_shaper.flush(static_cast<size_t>(d_pulse.half_width()) + trailing_symbols);
    }

    size_t pull(sample* out, size_t room) override { return d_limiter.pull(d_shaper, out, room); }

private:
    double d_level_db;
    pulse d_pulse;
    resampler d_shaper;
    size_t d_payload_symbols = 0; // of the present frame
    size_t d_sent = 0;
    peak_limiter d_limiter;
};

} // namespace

std::unique_ptr<waveform_transmitter> make_transmitter(const waveform_settings& settings,
                                                       double peak_symbol)
{
    return std::make_unique<transmitter>(settings, peak_symbol);
}

} // namespace gr::uep::phy::single_carrier
