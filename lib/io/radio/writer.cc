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
/// What is prepared waits like the rest of the queue, so it is kept short.
constexpr double longest_write_seconds = 0.004;
/// For what lies between the driver and the antenna.
constexpr double margin_seconds = 0.05;

} // namespace

radio_writer::radio_writer(std::shared_ptr<radio_device> device, double sample_rate,
                           radio_queue for_files, radio_queue for_live)
    : radio_stream(std::move(device), sample_rate), d_for_files(std::move(for_files)),
      d_for_live(std::move(for_live))
{
}

void radio_writer::start(bool live)
{
    d_live = live;
    d_pending.clear();
    d_taken = d_signal_end = 0;
    d_in_signal = false;
    d_signal_due = d_due = 0;
    radio_stream::start(queue());
}

void radio_writer::stop()
{
    // A USRP that is not told of the end goes on radiating its oscillator.
    if (d_position > 0 && d_stream)
        send_silence(1, SOAPY_SDR_END_BURST);
    radio_stream::stop();
}

/// How many samples to prepare at once: up to the end of a buffer, and of several if they are
/// short.
uint64_t radio_writer::room() const
{
    const uint64_t buffers = std::max<uint64_t>(
        std::min<double>(largest_write, longest_write_seconds * d_rate) / d_buffer_size, 1);
    return std::min(largest_write, buffers * d_buffer_size - d_position % d_buffer_size);
}

size_t radio_writer::write(const std::complex<float>* samples, size_t count)
{
    if (is_lost())
        return 0;
    if (d_position < queue().lead_in) {
        send_silence(queue().lead_in - d_position);
        return 0;
    }
    if (d_taken < d_pending.size() && d_in_signal) {
        send_pending();
        return 0;
    }
    // A radio that ran dry before the signal began has lost nothing.
    const events seen = poll_status(!d_in_signal);
    d_gaps += d_in_signal && seen.gap;
    d_lost_packets += d_in_signal && seen.lost_packet;
    d_in_signal = true;

    count = std::min<uint64_t>(count, room());
    // A packet that is cut short takes a whole place in the queue, so its start waits for more.
    if (const uint64_t rest = (d_position + count) % d_buffer_size; rest < count)
        count -= rest;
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
    // Until the signal's last buffer has gone to the driver, running dry cuts into the signal.
    const bool may_cut_signal = d_position / d_buffer_size <= d_signal_end / d_buffer_size;
    send_silence(largest_write);
    const events seen = poll_status(may_cut_signal);
    d_gaps += may_cut_signal && seen.gap;
    // A lost packet is noticed only when the radio gets to it.
    d_lost_packets += seen.lost_packet;
    // The count covers a radio that is late, and the clock a queue that is deeper than we know.
    return d_position >= d_signal_end + queue().flush && now() >= d_signal_due + margin_seconds;
}

void radio_writer::send_silence(uint64_t count, int flags)
{
    d_pending.assign(std::min(count, room()), 0);
    d_taken = 0;
    send_pending(flags);
}

/// No write crosses the end of a buffer: a driver may take the first part and still time out.
void radio_writer::send_pending(int flags)
{
    while (d_taken < d_pending.size()) {
        const size_t count = std::min<uint64_t>(d_pending.size() - d_taken,
                                                d_buffer_size - d_position % d_buffer_size);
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
}

} // namespace gr::uep
