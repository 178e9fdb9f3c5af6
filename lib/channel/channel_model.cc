// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/channel_model.h"

#include "channel/distortion.h"
#include "channel/settings.h"
#include "util/require.h"
#include "util/ranges.h"

#include <cmath>

namespace gr::uep
{
namespace
{

constexpr size_t batch = oscillator::batch;

const impairments& checked(const impairments& faults, double samples_per_symbol)
{
    require_samples_per_symbol(samples_per_symbol);
    check_impairments(faults, samples_per_symbol * faults.symbol_rate);
    return faults;
}

} // namespace

channel_model::channel_model(double esn0_db, double samples_per_symbol, const impairments& faults,
                             uint64_t seed, double input_level_db)
    : d_faults(checked(faults, samples_per_symbol)), d_samples_per_symbol(samples_per_symbol),
      d_input_level_db(input_level_db), d_until_slip(faults.slip_every), d_paths(seed),
      d_phase_noise(faults, samples_per_symbol, seed), d_interference(seed), d_noise(seed),
      d_signal(batch), d_noisy(batch)
{
    require_use_for_doppler(faults);
    set_esn0_db(esn0_db);
    if (faults.clock_offset_ppm != 0)
        d_clock_resampler.emplace(interpolator(), 1 + 1e-6 * faults.clock_offset_ppm);
    set_impairments(faults);
}

void channel_model::set_impairments(const impairments& faults)
{
    require(faults.clock_offset_ppm == d_faults.clock_offset_ppm,
            "the clock offset cannot change once the channel is made");
    checked(faults, d_samples_per_symbol);
    if (faults.slip_every != d_faults.slip_every)
        d_until_slip = faults.slip_every;
    d_faults = faults;
    d_paths.set(faults, d_samples_per_symbol * faults.symbol_rate);
    d_phase_noise.set(faults, d_samples_per_symbol);
    d_interference.set(faults, d_samples_per_symbol * faults.symbol_rate);
    set_input_level_db(d_input_level_db);
}

void channel_model::set_input_level_db(double level_db)
{
    d_input_level_db = level_db;
    d_level = amplitude(d_faults.level_db.value_or(level_db));
    d_gain = d_level / amplitude(level_db);
}

void channel_model::set_esn0_db(double esn0_db)
{
    if (esn0_db != HUGE_VAL)
        require_between("Es/N0 in dB", esn0_db, -100, 300);
    d_esn0_db = esn0_db;
}

void channel_model::push(const sample* samples, size_t count)
{
    const planar_out sent =
        d_clock_resampler ? d_clock_resampler->extend(count) : d_paths.extend(count);
    split(samples, sent, count);
    amplify(d_faults, amplitude(d_input_level_db), sent, count);
    resample();
    while (d_paths.available() >= batch)
        propagate(batch);
}

void channel_model::finish()
{
    if (d_clock_resampler)
        d_clock_resampler->flush();
    resample();
    d_paths.flush();
    while (d_paths.available() > 0)
        propagate(std::min(batch, d_paths.available()));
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

void channel_model::resample()
{
    if (const size_t count = d_clock_resampler ? d_clock_resampler->available() : 0)
        d_clock_resampler->pull(d_paths.extend(count), count);
}

void channel_model::propagate(size_t count)
{
    const planar_out signal = d_signal.data();
    d_paths.pull(signal, count);
    d_phase_noise.apply(signal, count);
    d_carrier.shift(signal, count, 2 * pi * d_faults.carrier_offset / d_samples_per_symbol, d_gain,
                    d_faults.inverted);
    d_interference.add(signal, count, d_level);

    join(signal, d_noisy.data(), count);
    digitize(count);
    apply_slips(count);
}

void channel_model::digitize(size_t count)
{
    // The noise fills the whole sample rate, of which the matched filter takes one symbol rate.
    const double variance =
        d_level * d_level * d_samples_per_symbol * std::pow(10, -d_esn0_db / 10);
    if (variance > 0)
        d_noise.add(d_noisy.data(), d_noisy.data(), count, static_cast<float>(variance));
    unbalance(d_faults, d_noisy.data(), count);
    const sample dc(d_faults.dc_offset);
    for (size_t i = 0; i < count; i++)
        d_noisy[i] += dc;
    if (d_faults.adc_bits != 0)
        quantize(d_noisy.data(), count, d_faults.adc_bits);
}

void channel_model::apply_slips(size_t count)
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
