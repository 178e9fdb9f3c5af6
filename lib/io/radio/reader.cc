// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/reader.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::uep
{
namespace
{

constexpr double gain_settling_seconds = 0.01;
constexpr size_t most_raw_samples = 8192;
constexpr int most_gaps_in_a_read = 8;
/// Short packets are read several at a time, which spares the scheduler and adds little delay.
constexpr double least_read_seconds = 0.001;

} // namespace

radio_reader::radio_reader(std::shared_ptr<radio_device> device, double sample_rate,
                           radio_queue queue)
    : radio_stream(std::move(device), sample_rate), d_queue(std::move(queue))
{
}

void radio_reader::start()
{
    radio_stream::start(d_queue);
    if (is_lost())
        return;
    const auto packets = static_cast<size_t>(least_read_seconds * d_rate / d_buffer_size);
    d_buffer.resize(d_buffer_size * std::max<size_t>(packets, 1));
    d_filled = d_given = 0;
    d_after_gap = true;
    d_captured = INFINITY;
}

void radio_reader::stop()
{
    // librtlsdr ignores a stop that comes before its thread is streaming, and then never ends.
    if (d_position == 0 && d_stream)
        fetch();
    radio_stream::stop();
}

radio_reader::reading radio_reader::read(std::complex<float>* out, size_t room)
{
    // An overflow is read past at once. The scheduler rests a source that gives nothing, for so
    // long that a short queue would overflow again, and again.
    for (int tries = 0; d_given == d_filled; tries++) {
        const uint64_t gaps = d_gaps + d_lost_packets;
        if (!fetch() && (d_gaps + d_lost_packets == gaps || tries == most_gaps_in_a_read))
            return {};
    }
    reading result = {std::min(room, d_filled - d_given), std::exchange(d_after_gap, false),
                      d_buffer_time_ns};
    find_gain(result);
    if (result.time_ns)
        *result.time_ns += std::llround(1e9 * d_given / d_rate);
    mix(d_buffer.data() + d_given, out, result.count);
    d_given += result.count;
    d_samples += result.count;
    return result;
}

/// Ends the reading at the next change of gain.
void radio_reader::find_gain(reading& result)
{
    const std::lock_guard lock(d_gain_mutex);
    for (; !d_new_gains.empty(); d_new_gains.pop_front()) {
        const auto [when, decibels] = d_new_gains.front();
        const double samples_before = double(d_filled - d_given) - (d_captured - when) * d_rate;
        if (samples_before >= 1 && d_gain_db) {
            result.count = std::min(result.count, static_cast<size_t>(samples_before));
            break;
        }
        d_gain_db = decibels;
    }
    result.gain_db = d_gain_db;
}

void radio_reader::note_gain(double decibels)
{
    const std::lock_guard lock(d_gain_mutex);
    d_new_gains.emplace_back(now(), decibels);
}

/// Takes a whole buffer at a time: a driver may drop a part that it has given if it then times out.
bool radio_reader::fetch()
{
    int flags = 0;
    long long time_ns = 0;
    const int result = attempt([&](SoapySDR::Device& radio, long timeout_us) {
        void* first = d_buffer.data();
        if (d_device->quirks.borrow_buffers)
            return borrow(radio, timeout_us);
        return radio.readStream(d_stream, &first, d_buffer.size(), flags, time_ns, timeout_us);
    });
    events seen = poll_status();
    seen.gap |= result == SOAPY_SDR_OVERFLOW;
    seen.lost_packet |= result == SOAPY_SDR_CORRUPTION;
    d_gaps += seen.gap;
    d_lost_packets += seen.lost_packet;
    d_after_gap |= seen.gap || seen.lost_packet;
    if (result <= 0)
        return false;
    d_buffer_time_ns = flags & SOAPY_SDR_HAS_TIME ? std::optional(time_ns) : std::nullopt;
    d_position += d_filled = result;
    d_given = 0;
    // Samples that waited in a queue are older than they look. The factor outruns any crystal's
    // error, and makes up in time for what a gap has lost.
    d_captured = std::min(now(), d_captured + 1.05 * result / d_rate);
    d_clipped += count_clipped(d_buffer.data(), d_filled);
    if (d_raw_wanted.exchange(false))
        keep_raw_samples();
    adjust_gain();
    return true;
}

void radio_reader::keep_raw_samples()
{
    const std::lock_guard lock(d_raw_mutex);
    d_raw.assign(d_buffer.data(), d_buffer.data() + std::min(d_filled, most_raw_samples));
}

std::vector<std::complex<float>> radio_reader::raw_samples()
{
    const std::lock_guard lock(d_raw_mutex);
    d_raw_wanted = true;
    return d_raw;
}

int radio_reader::borrow(SoapySDR::Device& radio, long timeout_us)
{
    size_t handle = 0;
    const void* bytes = nullptr;
    int flags = 0;
    long long time_ns = 0;
    const int count = radio.acquireReadBuffer(d_stream, handle, &bytes, flags, time_ns, timeout_us);
    if (count <= 0)
        return count;
    // A freed buffer is the last of the ring to be filled again, so it is still good to read.
    radio.releaseReadBuffer(d_stream, handle);
    const int kept = std::min(count, static_cast<int>(d_buffer.size()));
    volk_8i_s32f_convert_32f(reinterpret_cast<float*>(d_buffer.data()),
                             static_cast<const int8_t*>(bytes), 127, 2 * kept);
    return kept;
}

void radio_reader::control_gain(gain_ladder ladder, size_t rung)
{
    const std::lock_guard lock(d_gain_mutex);
    d_control.reset();
    d_overloaded = false;
    d_ladder = std::move(ladder);
    if (d_ladder.empty())
        return;
    d_device->set_gains(d_ladder.at(rung).second);
    d_new_gains.emplace_back(now(), d_ladder[rung].first);
    std::vector<double> decibels;
    for (const auto& each : d_ladder)
        decibels.push_back(each.first);
    d_control.emplace(decibels, rung, d_rate);
    d_gain_settled = now() + gain_settling_seconds;
}

void radio_reader::adjust_gain()
{
    const std::lock_guard lock(d_gain_mutex);
    // A buffer that began before the last change would call for the same change again.
    if (!d_control || d_captured - d_filled / d_rate < d_gain_settled)
        return;
    const bool changed = d_control->observe(d_buffer.data(), d_filled);
    d_overloaded = d_control->is_overloaded();
    if (!changed)
        return;
    try {
        d_device->set_gains(d_ladder[d_control->rung()].second);
    } catch (const std::exception& error) {
        lose(std::string("refuses a new gain: ") + error.what());
    }
    d_gain_changes++;
    d_new_gains.emplace_back(now(), d_ladder[d_control->rung()].first);
    d_gain_settled = now() + gain_settling_seconds;
}

} // namespace gr::uep
