// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/writer.h"

#include <algorithm>
#include <cmath>

namespace gr::uep
{
namespace
{

/// Small enough to stay in the cache.
constexpr uint64_t largest_write = 16384;
/// For what lies between the driver and the antenna.
constexpr double margin_seconds = 0.05;

} // namespace

void radio_writer::start()
{
    d_pending.clear();
    d_taken = d_signal_end = 0;
    d_in_signal = false;
    d_signal_due = d_due = 0;
    radio_stream::start();
}

void radio_writer::stop()
{
    // A USRP that is not told of the end goes on radiating its oscillator.
    if (d_position > 0 && d_stream)
        send_silence(1, SOAPY_SDR_END_BURST);
    radio_stream::stop();
}

/// No write crosses the end of a buffer: a driver may take the first part and still time out.
uint64_t radio_writer::room() const
{
    return std::min(largest_write, d_buffer_size - d_position % d_buffer_size);
}

size_t radio_writer::write(const std::complex<float>* samples, size_t count)
{
    if (is_lost())
        return 0;
    if (d_position < d_device->quirks.lead_in) {
        send_silence(d_device->quirks.lead_in - d_position);
        return 0;
    }
    if (d_taken < d_pending.size() && d_in_signal) {
        send_pending();
        return 0;
    }
    // A radio that ran dry before the signal began has lost nothing.
    d_gaps += has_underflowed() && d_in_signal;
    d_in_signal = true;

    count = std::min<uint64_t>(count, room());
    d_pending.resize(count);
    d_taken = 0;
    mix(samples, d_pending.data(), count);
    auto* parts = reinterpret_cast<float*>(d_pending.data());
    std::transform(parts, parts + 2 * count, parts,
                   [](float x) { return std::isnan(x) ? 0 : std::min(std::max(x, -1.0f), 1.0f); });
    d_samples += count;
    d_signal_end = d_position + count;
    d_signal_due = std::max(d_due, now()) + count / d_rate;
    send_pending();
    return count;
}

bool radio_writer::flush()
{
    if (is_lost() || !d_in_signal)
        return true;
    if (d_position < d_signal_end) {
        send_pending();
        return false;
    }
    // Until the signal's last buffer is full, the radio may run dry inside the signal.
    const bool buffer_was_open = d_position / d_buffer_size == (d_signal_end - 1) / d_buffer_size;
    send_silence(largest_write);
    d_gaps += buffer_was_open && has_underflowed();
    // The count covers a radio that is late, and the clock a queue that is deeper than we know.
    return d_position >= d_signal_end + d_device->quirks.flush &&
           now() >= d_signal_due + margin_seconds;
}

void radio_writer::send_silence(uint64_t count, int flags)
{
    d_pending.assign(std::min(count, room()), 0);
    d_taken = 0;
    send_pending(flags);
}

void radio_writer::send_pending(int flags)
{
    const size_t count = d_pending.size() - d_taken;
    const int taken = attempt([&](SoapySDR::Device& radio, long timeout_us) {
        const void* first = d_pending.data() + d_taken;
        return radio.writeStream(d_stream, &first, count, flags, 0, timeout_us);
    });
    if (taken <= 0)
        return;
    if (d_device->quirks.short_write_is_failure && static_cast<size_t>(taken) != count)
        return lose_stalled("");
    d_taken += taken;
    d_position += taken;
    d_due = std::max(d_due, now()) + taken / d_rate;
}

bool radio_writer::has_underflowed()
{
    try {
        return d_device->call([this](SoapySDR::Device& radio, int) {
            size_t channels = 0;
            int flags = 0;
            long long time = 0;
            // A USRP queues a message for each packet that it lacked.
            int reports = 0;
            while (reports < 1000 && radio.readStreamStatus(d_stream, channels, flags, time, 0) ==
                                         SOAPY_SDR_UNDERFLOW)
                reports++;
            return reports > 0;
        });
    } catch (const std::exception&) {
        return false; // The next write finds out what is wrong.
    }
}

} // namespace gr::uep
