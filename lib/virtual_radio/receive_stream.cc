// SPDX-License-Identifier: GPL-3.0-or-later
#include "streams.h"

#include <SoapySDR/Errors.h>

#include <algorithm>

namespace gr::uep::virtual_radio
{
namespace
{

/// Thermal noise, and a noise figure of 8 dB.
constexpr double noise_dbm_per_hz = -174 + 8;
constexpr double poll_seconds = 0.004;
/// What the overflow_at fault loses; it is no multiple of any buffer or frame.
constexpr double samples_lost = 10007;

} // namespace

receive_stream::receive_stream(const options& chosen, front_end& settings, air& medium,
                               const front_end& own_transmitter)
    : stream(chosen, settings, medium), d_own_transmitter(own_transmitter),
      d_noise(static_cast<uint64_t>(chosen.seed)), d_seconds_to_overflow(chosen.overflow_at)
{
}

void receive_stream::activate()
{
    d_path.emplace(d_air);
    d_silent_since = now();
}

int receive_stream::move(std::complex<float>* samples, size_t count, double timeout)
{
    count = std::min(count, d_options.radio.buffer_samples);
    for (const double deadline = now() + timeout;; sleep_for(poll_seconds)) {
        if (d_path && (d_options.radio.full_duplex || d_own_transmitter.active_streams == 0)) {
            const bool busy = d_air.busy();
            d_path->tune(d_settings.rate, d_settings.centre);
            const int result = busy || d_path->backlog() >= 1 ? hear_transmitter(samples, count)
                                                              : hear_silence(samples, count);
            if (result > 0)
                digitise(samples, result);
            if (result != 0)
                return result;
        }
        if (now() >= deadline)
            return SOAPY_SDR_TIMEOUT;
    }
}

int receive_stream::hear_transmitter(std::complex<float>* samples, size_t count)
{
    const profile& radio = d_options.radio;
    d_silent_since = now();
    // A transmitter's buffer arrives all at once here, which is not the reader's fault.
    const double burst = 131072 * d_settings.rate / std::max(d_air.last_emission().rate, 1.0);
    if (d_path->overrun() || d_path->backlog() > radio.buffers * radio.buffer_samples + burst) {
        d_path->skip(d_path->backlog() / 2);
        return SOAPY_SDR_OVERFLOW;
    }
    if (d_seconds_to_overflow <= 0) {
        d_seconds_to_overflow = INFINITY;
        d_path->skip(samples_lost);
        return SOAPY_SDR_OVERFLOW;
    }
    count = d_path->receive(samples, count, gain() * std::pow(10, -d_settings.loss_db / 20));
    d_seconds_to_overflow -= count / d_settings.rate;
    return static_cast<int>(count);
}

int receive_stream::hear_silence(std::complex<float>* samples, size_t count)
{
    const double rate = d_settings.rate, waiting = (now() - d_silent_since) * rate;
    if (waiting > d_options.radio.buffers * d_options.radio.buffer_samples) {
        d_silent_since = now();
        return SOAPY_SDR_OVERFLOW;
    }
    if (waiting < count)
        return 0;
    std::fill_n(samples, count, 0);
    d_silent_since += count / rate;
    return static_cast<int>(count);
}

/// The magnitude that 0 dBm at the antenna would have at the converter.
double receive_stream::gain() const
{
    return std::pow(10, (d_settings.gain_db - d_options.radio.receive_full_scale_dbm) / 20);
}

void receive_stream::digitise(std::complex<float>* samples, size_t count)
{
    const profile& radio = d_options.radio;
    const double noise_mw = std::pow(10, noise_dbm_per_hz / 10) * d_settings.rate;
    d_noise.add(samples, samples, count, noise_mw * gain() * gain());

    const double spike_cycles = (d_settings.oscillator - d_settings.centre) / d_settings.rate;
    d_spike.assign(count, std::fabs(spike_cycles) < 0.5 ? std::complex(0.8f, -0.6f) : 0.0f);
    d_spike_mixer.turn(d_spike.data(), count, spike_cycles, radio.dc_spike);

    const float scale = radio.full_scale, sense = d_options.invert != 0 ? -1 : 1;
    const auto quantise = [scale](float value) {
        return std::lrint(std::clamp(value, -1.0f, 1.0f) * scale) / scale;
    };
    for (size_t i = 0; i < count; i++) {
        const std::complex<float> sum = samples[i] + d_spike[i];
        samples[i] = {quantise(sum.real()), quantise(sense * sum.imag())};
    }
}

} // namespace gr::uep::virtual_radio
