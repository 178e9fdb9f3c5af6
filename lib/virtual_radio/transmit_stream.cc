// SPDX-License-Identifier: GPL-3.0-or-later
#include "streams.h"

#include <SoapySDR/Errors.h>

#include <algorithm>

namespace gr::uep::virtual_radio
{
namespace
{

/// A full-scale carrier with every gain at 0 dB.
constexpr double full_scale_dbm = -50;

int16_t convert(float value, const profile& radio)
{
    if (!std::isfinite(value))
        return 0;
    if (radio.wraps_beyond_full_scale)
        return static_cast<int8_t>(static_cast<int>(std::clamp(value, -1e6f, 1e6f) * 127));
    return static_cast<int16_t>(std::lrint(std::clamp(value, -1.0f, 1.0f) * radio.full_scale));
}

} // namespace

void transmit_stream::activate()
{
    if (d_thread.joinable())
        return;
    d_air.claim();
    d_active = true;
    d_settings.active_streams++;
    d_thread = std::thread([this] { drain(); });
}

void transmit_stream::deactivate()
{
    if (!d_thread.joinable())
        return;
    {
        std::lock_guard lock(d_mutex);
        d_active = false;
    }
    d_changed.notify_all();
    d_thread.join();
    d_queue.clear();
    d_filling.clear();
    d_air.fall_silent();
    d_settings.active_streams--;
}

int transmit_stream::move(std::complex<float>* samples, size_t count, double timeout)
{
    const profile& radio = d_options.radio;
    std::unique_lock lock(d_mutex);
    if (!d_changed.wait_for(lock, std::chrono::duration<double>(timeout),
                            [&] { return d_queue.size() < radio.buffers; }))
        return SOAPY_SDR_TIMEOUT;
    count = std::min(count, radio.buffer_samples - d_filling.size());
    d_filling.reserve(radio.buffer_samples);
    for (size_t i = 0; i < count; i++)
        d_filling.push_back({convert(samples[i].real(), radio), convert(samples[i].imag(), radio)});
    if (d_filling.size() == radio.buffer_samples) {
        d_queue.emplace_back().swap(d_filling);
        d_changed.notify_all();
    }
    return static_cast<int>(count);
}

void transmit_stream::drain()
{
    const double unit_dbm = full_scale_dbm - 20 * std::log10(d_options.radio.full_scale);
    double due = now(), buffers_taken = 0;
    std::unique_lock lock(d_mutex);
    while (d_active) {
        if (d_queue.empty()) {
            d_changed.wait(lock);
            due = std::max(due, now());
        } else if (now() < due) {
            d_changed.wait_for(lock, std::chrono::duration<double>(due - now()));
        } else {
            const auto& buffer = d_queue.front();
            if (++buffers_taken > d_options.swallow)
                d_air.send(buffer.data(), buffer.size(),
                           {d_settings.rate, d_settings.centre, unit_dbm + d_settings.gain_db});
            due += buffer.size() / d_settings.rate;
            d_queue.pop_front();
            d_changed.notify_all();
        }
    }
}

} // namespace gr::uep::virtual_radio
