// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_radio/board/front_end.h"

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
      d_noise(static_cast<uint64_t>(chosen.seed)), d_signal(chunk), d_spike(chunk), d_noisy(chunk),
      d_silent_since(now()), d_seconds_to_overflow(chosen.overflow_at)
{
}

size_t front_end::digitise(const settings& set, double loss_db, air_sample* out, size_t room)
{
    // The magnitude that 0 dBm at the antenna would have at the converter.
    const double gain = std::pow(10, (set.gain_db() - d_kind.receive_full_scale_dbm) / 20);
    const bool busy = d_air.busy();
    d_path.tune(set.rate, set.centre());
    room = std::min(room, chunk);
    const size_t count = busy || d_path.backlog() >= 1
                             ? hear_transmitter(room, set.rate, gain * std::pow(10, -loss_db / 20))
                             : hear_silence(room, set.rate);

    if (const double cycles = -set.mixer / set.rate; std::fabs(cycles) < 0.5) {
        std::fill_n(d_spike.data().re, count, 0.8f);
        std::fill_n(d_spike.data().im, count, -0.6f);
        d_spike_mixer.turn(d_spike.data(), count, cycles, 1);
        add_scaled(d_spike.data(), d_signal.data(), count, d_kind.dc_spike);
    }
    if (d_options.invert != 0)
        mix(d_signal.data(), d_signal.data(), count, 0, true, 1, 0);
    join(d_signal.data(), d_noisy.data(), count);
    const double noise_mw = std::pow(10, noise_dbm_per_hz / 10) * set.rate;
    d_noise.add(d_noisy.data(), d_noisy.data(), count, noise_mw * gain * gain);

    auto* parts = reinterpret_cast<float*>(d_noisy.data());
    std::transform(parts, parts + 2 * count, parts,
                   [](float x) { return std::min(std::max(x, -1.0f), 1.0f); });
    volk_32f_s32f_convert_16i(&out->i, parts, d_kind.full_scale, 2 * count);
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
