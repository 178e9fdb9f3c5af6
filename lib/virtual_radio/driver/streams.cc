// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_radio/driver/streams.h"

#include <SoapySDR/Errors.h>
#include <volk/volk.h>

#include <algorithm>
#include <utility>

namespace gr::uep::virtual_radio
{

using seconds = std::chrono::duration<double>;

bool stream::take_gap()
{
    const std::lock_guard lock(d_mutex);
    return std::exchange(d_gap, false);
}

bool stream::take_loss()
{
    const std::lock_guard lock(d_mutex);
    return std::exchange(d_lost, false);
}

void stream::lose()
{
    const std::lock_guard lock(d_mutex);
    if (direction == SOAPY_SDR_TX && !d_queue.empty())
        d_queue.pop_front();
    d_lost = true;
    d_changed.notify_all();
}

int stream::write(const sample* samples, size_t count, double timeout, bool wraps)
{
    if (remainder() == 0) {
        std::unique_lock lock(d_mutex);
        if (!d_changed.wait_for(lock, seconds(timeout), [&] { return d_queue.size() < d_depth; }))
            return SOAPY_SDR_TIMEOUT;
        d_open.resize(d_kind.sends_packets ? std::min(count, d_kind.buffer_samples)
                                           : d_kind.buffer_samples);
        d_used = 0;
    }
    count = std::min(count, remainder());
    const auto* in = reinterpret_cast<const float*>(samples);
    int16_t* out = &d_open[d_used].i;
    const float limit = wraps ? 1e6f : 1.0f, scale = d_kind.full_scale;
    for (size_t i = 0; i < 2 * count; i++) {
        const float value =
            std::isnan(in[i]) ? 0 : std::min(std::max(in[i], -limit), limit) * scale;
        // A plain cast to a byte, which also cuts the fraction off.
        out[i] = wraps ? static_cast<int8_t>(static_cast<int>(value))
                       : static_cast<int16_t>(value + std::copysign(0.5f, value));
    }
    if ((d_used += count) == d_open.size()) {
        const std::lock_guard lock(d_mutex);
        d_queue.push_back(std::exchange(d_open, {}));
        d_used = 0;
    }
    return static_cast<int>(count);
}

void stream::fill(buffer& next)
{
    const std::lock_guard lock(d_mutex);
    if (d_queue.empty()) {
        next.assign(d_kind.buffer_samples, air_sample{});
        d_gap = true;
        return;
    }
    next = to_swallow-- > 0 ? buffer(next.size()) : std::move(d_queue.front());
    d_queue.pop_front();
    d_changed.notify_all();
}

void stream::deliver(const buffer& heard, bool after_gap)
{
    const std::lock_guard lock(d_mutex);
    d_queue.push_back(std::exchange(d_misplace_next, false) ? d_open : heard);
    d_gap = d_gap || after_gap || d_queue.size() > d_depth;
    if (d_queue.size() > d_depth)
        d_queue.pop_front();
    d_changed.notify_all();
}

int stream::read(sample* samples, size_t count, double timeout)
{
    std::unique_lock lock(d_mutex);
    if (remainder() == 0) {
        if (!d_changed.wait_for(lock, seconds(timeout), [&] { return !d_queue.empty(); }))
            return SOAPY_SDR_TIMEOUT;
        if (!hides_overflows && std::exchange(d_gap, false))
            return SOAPY_SDR_OVERFLOW;
        if (!hides_overflows && std::exchange(d_lost, false))
            return SOAPY_SDR_CORRUPTION;
        d_open = std::move(d_queue.front());
        d_queue.pop_front();
        d_used = 0;
        d_misplace_next = misplaces_buffers;
    }
    count = std::min(count, remainder());
    volk_16i_s32f_convert_32f(reinterpret_cast<float*>(samples), &d_open[d_used].i,
                              d_kind.full_scale, 2 * count);
    d_used += count;
    d_misplace_next = d_misplace_next && remainder() > 0;
    return static_cast<int>(count);
}

} // namespace gr::uep::virtual_radio
