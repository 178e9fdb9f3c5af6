// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/single_carrier/frame_modulator.h"

#include "phy/frame/header_code.h"
#include "signal/ranges.h"

#include <cmath>

namespace gr::uep::phy
{
namespace
{

constexpr uint32_t pulse_phases = 512;
constexpr size_t batch = 2048;

// A limit on the magnitude, not on I and Q, still holds after a shift in frequency.
constexpr float greatest_magnitude = 0.99f;

// Silence after the last pulse, to carry it through the filters between here and a receiver.
constexpr size_t trailing_symbols = 32;

resampler make_shaper(const pulse& shape, double samples_per_symbol)
{
    require_samples_per_symbol(samples_per_symbol);
    const double level = std::pow(10, transmit_level_db / 20);
    filter_bank bank(shape.half_width(), pulse_phases,
                     [&](double time) { return level * shape(time); });
    return {std::move(bank), 1 / samples_per_symbol, shape.half_width()};
}

} // namespace

frame_modulator::frame_modulator(const frame_header& first, double samples_per_symbol,
                                 double rolloff)
    : d_header(first), d_pulse(rolloff), d_shaper(make_shaper(d_pulse, samples_per_symbol)),
      d_scratch(batch)
{
    require_between("payload symbols a frame", first.payload_symbols, min_payload, max_payload);
}

void frame_modulator::push(const sample* payload, size_t count)
{
    for (size_t done = 0; done < count; done += batch) {
        const size_t now = std::min(batch, count - done);
        split(payload + done, d_scratch.data(), now);
        add_payload(d_scratch.data(), now);
    }
}

void frame_modulator::finish()
{
    // Not zeros: a receiver takes its timing from the symbols around the pilots.
    d_scratch.data().clear(batch);
    std::fill_n(d_scratch.data().re, batch, 1.f);
    while (d_sent > 0)
        add_payload(d_scratch.data(), std::min(batch, d_header.payload_symbols - d_sent));
    if (d_ringing)
        d_shaper.flush(static_cast<size_t>(d_pulse.half_width()) + trailing_symbols);
    d_ringing = false;
}

size_t frame_modulator::pull(sample* out, size_t room)
{
    const size_t count = std::min(room, available());
    for (size_t done = 0; done < count; done += batch) {
        const size_t now = std::min(batch, count - done);
        d_shaper.pull(d_scratch.data(), now);
        limit_magnitude(d_scratch.data(), now, greatest_magnitude);
        join(d_scratch.data(), out + done, now);
    }
    return count;
}

void frame_modulator::add_head()
{
    const header_values values = encode_header(pack_header(d_header));
    const planar_in rotations = frame_rotations();
    const planar_out out = d_shaper.extend(head_symbols);
    for (size_t i = 0; i < head_symbols; i++)
        out.set(i, rotations[i] * (i < preamble_symbols ? 1 : values[i - preamble_symbols]));
    d_ringing = true;
}

void frame_modulator::add_payload(planar_in payload, size_t count)
{
    const planar_in body = frame_rotations() + head_symbols;
    while (count > 0) {
        if (d_sent == 0)
            add_head();
        const size_t cell_left =
            std::min(cell_payload - d_sent % cell_payload, d_header.payload_symbols - d_sent);
        const size_t now = std::min(count, cell_left);
        const planar_in rotations = body + (d_sent + d_sent / cell_payload);
        multiply(payload, rotations, d_shaper.extend(now), now);
        if (now == cell_left)
            d_shaper.extend(1).set(0, rotations[now]);

        payload = payload + now;
        count -= now;
        d_sent += now;
        if (d_sent == d_header.payload_symbols) {
            d_sent = 0;
            d_header.counter = (d_header.counter + 1) % counter_modulus;
        }
    }
}

} // namespace gr::uep::phy
