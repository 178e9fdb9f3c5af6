// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_radio/board/front_end.h"

#include "channel/distortion.h"
#include "channel/settings.h"
#include "phy/frame/waveform.h"

#include <volk/volk.h>

#include <algorithm>

namespace gr::uep::virtual_radio
{
namespace
{

/// Thermal noise, and a noise figure of 8 dB.
constexpr double noise_dbm_per_hz = -174 + 8;
/// What the overflow_at fault loses; it is no multiple of any buffer or frame.
constexpr double samples_lost = 10007;
constexpr size_t chunk = 4096;

} // namespace

front_end::front_end(const hardware& kind, const options& chosen, const air& medium)
    : d_kind(kind), d_options(chosen), d_air(medium), d_path(medium),
      d_noise(static_cast<uint64_t>(chosen.seed)), d_echoes(static_cast<uint64_t>(chosen.seed)),
      d_interference(static_cast<uint64_t>(chosen.seed)), d_signal(chunk), d_noisy(chunk),
      d_silent_since(now()), d_seconds_to_overflow(chosen.overflow_at)
{
}

size_t front_end::digitise(const settings& set, double loss_db, air_sample* out, size_t room)
{
    // The magnitude that 0 dBm at the antenna would have at the converter.
    const double gain = amplitude(set.gain_db() - d_kind.receive_full_scale_dbm);
    const bool busy = d_air.busy();
    d_path.tune(set.rate, set.centre());
    room = std::min(room, chunk);
    const double path_gain = gain * amplitude(-loss_db);
    d_hears_transmitter = busy || d_path.backlog() >= 1;
    const size_t heard = d_hears_transmitter ? hear_transmitter(room, set.rate, path_gain)
                                             : hear_silence(room, set.rate);
    const size_t count = impair(heard, set.rate, path_gain);

    if (const double cycles = -set.mixer / set.rate; std::fabs(cycles) < 0.5)
        d_spike.add_tone(d_signal.data(), count, 2 * pi * cycles,
                         d_kind.dc_spike * sample(0.8f, -0.6f));
    if (d_options.invert != 0)
        mix(d_signal.data(), d_signal.data(), count, 0, true, 1, 0);
    join(d_signal.data(), d_noisy.data(), count);
    const double noise_mw = std::pow(10, noise_dbm_per_hz / 10) * set.rate;
    d_noise.add(d_noisy.data(), d_noisy.data(), count, noise_mw * gain * gain);
    unbalance(d_options.faults, d_noisy.data(), count);

    auto* parts = reinterpret_cast<float*>(d_noisy.data());
    std::transform(parts, parts + 2 * count, parts,
                   [](float x) { return std::min(std::max(x, -1.0f), 1.0f); });
    volk_32f_s32f_convert_16i(&out->i, parts, d_kind.full_scale, 2 * count);
    return count;
}

/// Returns how many samples come out, which at first may be a few less than went in.
size_t front_end::impair(size_t count, double rate, double gain)
{
    const impairments& faults = d_options.faults;
    if (std::exchange(d_rate, rate) != rate) {
        d_echoes.set(faults, rate);
        d_phase_noise.emplace(faults, rate / faults.symbol_rate,
                              static_cast<uint64_t>(d_options.seed));
        d_interference.set(faults, rate);
    }
    // What the modulator's usual level comes to here; 0 until there has been a transmitter.
    const emission sent = d_air.last_emission();
    const double level = gain * sent.full_scale * amplitude(sent.unit_dbm + phy::nominal_level_db);

    const planar_out signal = d_signal.data();
    if (level > 1e-12) // less would underflow, and is far below any converter's step
        amplify(faults, level, signal, count);
    const planar_out line = d_echoes.extend(count);
    std::copy_n(signal.re, count, line.re);
    std::copy_n(signal.im, count, line.im);
    count = std::min(count, d_echoes.available());
    d_echoes.pull(signal, count);
    d_phase_noise->apply(signal, count);
    d_interference.add(signal, count, level);
    return count;
}

size_t front_end::hear_transmitter(size_t count, double rate, double gain)
{
    d_silent_since = now();
    if (d_path.overrun()) {
        d_path.skip(d_path.backlog() / 2);
        d_gap = true;
    } else if (d_seconds_to_overflow <= 0) {
        d_seconds_to_overflow = INFINITY;
        d_path.skip(samples_lost);
        d_gap = true;
    }
    count = d_path.receive(d_signal.data(), count, gain);
    d_seconds_to_overflow -= count / rate;
    return count;
}

size_t front_end::hear_silence(size_t count, double rate)
{
    if (now() - d_silent_since > 1) {
        d_silent_since = now();
        d_gap = true;
    }
    if ((now() - d_silent_since) * rate < count)
        return 0;
    d_signal.data().clear(count);
    d_silent_since += count / rate;
    return count;
}

} // namespace gr::uep::virtual_radio
