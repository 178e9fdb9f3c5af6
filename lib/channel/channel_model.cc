// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/channel_model.h"

#include "signal/pulse.h"
#include "signal/ranges.h"

#include <cmath>

namespace gr::uep
{
namespace
{

constexpr size_t batch = oscillator::batch;

const impairments& checked(const impairments& faults, double samples_per_symbol)
{
    require_samples_per_symbol(samples_per_symbol);
    require_between("the clock offset in ppm", faults.clock_offset_ppm, -1e4, 1e4);
    require_between("the echo in dB", faults.echo_db.value_or(0), -100, 20);
    require_between("the echo's delay in symbols", faults.echo_delay, 0, 1000);
    require_between("the echo's phase in degrees", faults.echo_phase, -360, 360);
    require_between("the fading rate in symbol rates", faults.fading_rate, 0, 0.1);
    require_between("the Rician K factor", faults.rician_k, 0, 1e6);
    require_between("the phase noise's linewidth in symbol rates", faults.phase_noise, 0, 0.1);
    require_between("the carrier offset in symbol rates", faults.carrier_offset,
                    -samples_per_symbol / 2, samples_per_symbol / 2);
    require_between("the level in dB", faults.level_db.value_or(0), -150, 100);
    require_between("the DC offset's magnitude", std::abs(faults.dc_offset), 0, 1000);
    if (faults.adc_bits != 0)
        require_between("the ADC's bits", faults.adc_bits, 2, 16);
    require_between("the samples between slips", static_cast<double>(faults.slip_every), 0, 1e18);
    require_between("the samples in a slip", static_cast<double>(faults.slip_samples), -1e18, 1e7);
    if ((faults.slip_every == 0) != (faults.slip_samples == 0))
        throw std::invalid_argument("slips need both their spacing and their number of samples");
    if (faults.slip_samples > 1000.0 * static_cast<double>(faults.slip_every))
        throw std::invalid_argument(
            "a slip may insert at most 1000 times the samples between slips");
    return faults;
}

double amplitude(double db) { return std::pow(10, db / 20); }

resampler make_path(const impairments& faults, double delay)
{
    return {low_pass(0.4, 0.6, 1024), 1 + 1e-6 * faults.clock_offset_ppm, delay};
}

void copy(planar_in in, planar_out out, size_t count)
{
    std::copy_n(in.re, count, out.re);
    std::copy_n(in.im, count, out.im);
}

} // namespace

channel_model::channel_model(double esn0_db, double samples_per_symbol, const impairments& faults,
                             uint64_t seed, double input_level_db)
    : d_faults(checked(faults, samples_per_symbol)), d_ratio(samples_per_symbol),
      d_until_slip(faults.slip_every), d_fading(faults, samples_per_symbol, seed), d_noise(seed),
      d_signal(batch), d_delayed(batch), d_noisy(batch)
{
    set_esn0_db(esn0_db);
    if (faults.clock_offset_ppm != 0)
        d_direct = make_path(faults, 0);
    if (faults.echo_db) {
        d_echo = make_path(faults, faults.echo_delay * samples_per_symbol);
        d_echo_gain = sample(std::polar(amplitude(*faults.echo_db), faults.echo_phase * pi / 180));
        // Es is the energy of both paths together. The roll-off hardly changes their overlap.
        const double overlap = pulse(0.2).raised_cosine(faults.echo_delay);
        const double power = 1 + std::norm(d_echo_gain) + 2 * d_echo_gain.real() * overlap;
        d_paths_gain = std::sqrt(std::max(power, 1e-4));
    }
    set_input_level_db(input_level_db);
}

void channel_model::set_input_level_db(double level_db)
{
    d_level = amplitude(d_faults.level_db.value_or(level_db));
    d_gain = d_level / amplitude(level_db) / d_paths_gain;
}

void channel_model::set_esn0_db(double esn0_db)
{
    if (esn0_db != HUGE_VAL)
        require_between("Es/N0 in dB", esn0_db, -100, 300);
    d_esn0_db = esn0_db;
}

void channel_model::push(const sample* samples, size_t count)
{
    split(samples, d_direct ? d_direct->extend(count) : d_input.extend(count), count);
    if (d_echo)
        d_echo->push(samples, count);
    while (waiting() >= batch)
        propagate(batch);
}

void channel_model::finish()
{
    if (d_direct)
        d_direct->flush();
    if (d_echo)
        d_echo->flush();
    while (waiting() > 0)
        propagate(std::min(batch, waiting()));
}

size_t channel_model::pull(sample* out, size_t room)
{
    const size_t count = std::min(room, d_output.size() - d_pulled);
    std::copy_n(d_output.begin() + d_pulled, count, out);
    d_pulled += count;
    if (d_pulled == d_output.size()) {
        d_output.clear();
        d_pulled = 0;
    }
    return count;
}

size_t channel_model::waiting() const
{
    const size_t direct = d_direct ? d_direct->available() : d_input.size();
    return d_echo ? std::min(direct, d_echo->available()) : direct;
}

void channel_model::propagate(size_t count)
{
    const planar_out signal = d_signal.data();
    if (d_direct) {
        d_direct->pull(signal, count);
    } else {
        copy(d_input.data(), signal, count);
        d_input.drop_front(count);
    }
    if (d_echo) {
        d_echo->pull(d_delayed.data(), count);
        add_scaled(d_delayed.data(), signal, count, d_echo_gain);
    }
    d_fading.apply(signal, count);

    d_carrier.shift(signal, count, 2 * pi * d_faults.carrier_offset / d_ratio, d_gain,
                    d_faults.inverted);

    join(signal, d_noisy.data(), count);
    digitize(count);
    deliver(count);
}

void channel_model::digitize(size_t count)
{
    // The noise fills the whole sample rate, of which the matched filter takes one symbol rate.
    const double variance = d_level * d_level * d_ratio * std::pow(10, -d_esn0_db / 10);
    if (variance > 0)
        d_noise.add(d_noisy.data(), d_noisy.data(), count, static_cast<float>(variance));
    const sample dc(d_faults.dc_offset);
    for (size_t i = 0; i < count; i++)
        d_noisy[i] += dc;
    if (d_faults.adc_bits == 0)
        return;

    const auto steps = static_cast<float>(1 << (d_faults.adc_bits - 1));
    float* parts = reinterpret_cast<float*>(d_noisy.data());
    for (size_t i = 0; i < 2 * count; i++)
        parts[i] = std::rint(std::clamp(parts[i] * steps, -steps, steps - 1)) / steps;
}

void channel_model::deliver(size_t count)
{
    const sample* next = d_noisy.data();
    for (auto left = static_cast<int64_t>(count); left > 0;) {
        int64_t now = left;
        if (d_to_drop > 0) {
            now = std::min(now, d_to_drop);
            d_to_drop -= now;
        } else {
            if (d_faults.slip_every > 0)
                now = std::min(now, d_until_slip);
            d_output.insert(d_output.end(), next, next + now);
            if (d_faults.slip_every > 0 && (d_until_slip -= now) == 0) {
                d_until_slip = d_faults.slip_every;
                d_to_drop = std::max<int64_t>(-d_faults.slip_samples, 0);
                d_output.resize(d_output.size() + std::max<int64_t>(d_faults.slip_samples, 0));
            }
        }
        next += now;
        left -= now;
    }
}

} // namespace gr::uep
