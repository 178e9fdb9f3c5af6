// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/stream.h"

#include <algorithm>
#include <chrono>
#include <thread>
#include <utility>

namespace gr::uep
{
namespace
{

/// Short enough for a stop to be prompt.
constexpr long timeout_us = 200'000;
constexpr double patience_seconds = 3, longest_call_seconds = 10;
constexpr double seconds_between_polls = 0.01;
/// A USRP queues a report for each packet that it lacked, up to this many.
constexpr int most_reports = 1000;

/// A longer wait may only mean that this process was suspended.
double bounded(double seconds) { return std::min(seconds, 1.0); }

} // namespace

radio_stream::radio_stream(std::shared_ptr<radio_device> device, double sample_rate)
    : d_device(std::move(device)), d_rate(sample_rate)
{
}

double radio_stream::now()
{
    const auto time = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(time).count();
}

void radio_stream::start(const radio_queue& queue)
{
    if (d_lost)
        return;
    d_position = d_seconds_stalled = 0;
    try {
        d_stream = d_device->start_stream(queue.stream_arguments);
        d_buffer_size = d_device->call(
            [this](SoapySDR::Device& radio, int) { return radio.getStreamMTU(d_stream); });
        if (d_buffer_size == 0)
            d_buffer_size = 1024;
        if (queue.packet > 0)
            d_buffer_size = std::min(d_buffer_size, queue.packet);
    } catch (const std::exception& error) {
        lose(std::string("will not stream: ") + error.what());
    }
}

void radio_stream::stop()
{
    if (d_stream)
        d_device->stop_stream(std::exchange(d_stream, nullptr));
}

void radio_stream::set_tuning(double frequency, double shift)
{
    d_shift = shift;
    d_frequency = frequency;
    d_tunings++;
}

void radio_stream::mix(const std::complex<float>* in, std::complex<float>* out, size_t count)
{
    const double shift = d_device->direction == SOAPY_SDR_TX ? +d_shift : -d_shift;
    if (shift == 0)
        std::copy_n(in, count, out);
    else
        d_mixer.shift(in, out, count, 2 * pi * shift / d_rate);
}

int radio_stream::attempt(const transfer& action)
{
    if (d_lost)
        return SOAPY_SDR_STREAM_ERROR;
    const double began = now();
    int result = SOAPY_SDR_STREAM_ERROR;
    d_calls++;
    try {
        result =
            d_device->call([&](SoapySDR::Device& radio, int) { return action(radio, timeout_us); });
    } catch (const std::exception& error) {
        d_device->abandon();
        lose_stalled(error.what());
    }
    d_calls++;

    if (result > 0) {
        d_seconds_stalled = 0;
        return result;
    }
    // A driver that fails at once must not make a busy loop.
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    d_seconds_stalled += bounded(now() - began);
    if (d_seconds_stalled > patience_seconds)
        lose_stalled(result == 0 || result == SOAPY_SDR_TIMEOUT ? "" : SoapySDR::errToStr(result));
    return result;
}

radio_stream::events radio_stream::poll_status(bool at_once)
{
    events seen;
    if (d_lost || (!at_once && now() < d_next_poll))
        return seen;
    d_next_poll = now() + seconds_between_polls;
    const bool transmit = d_device->direction == SOAPY_SDR_TX;
    try {
        for (int reports = 0; reports < most_reports; reports++) {
            const int status = d_device->call([this](SoapySDR::Device& radio, int) {
                size_t channels = 0;
                int flags = 0;
                long long time = 0;
                return radio.readStreamStatus(d_stream, channels, flags, time, 0);
            });
            if (status == SOAPY_SDR_TIMEOUT || status == SOAPY_SDR_NOT_SUPPORTED)
                break;
            seen.gap |= status == (transmit ? SOAPY_SDR_UNDERFLOW : SOAPY_SDR_OVERFLOW);
            // No time is ever given here, so a time error is a LimeSDR's word for a lost packet.
            seen.lost_packet |= status == SOAPY_SDR_CORRUPTION || status == SOAPY_SDR_TIME_ERROR;
        }
    } catch (const std::exception&) {
        // The next read or write finds out what is wrong.
    }
    return seen;
}

void radio_stream::lose_stalled(const std::string& detail)
{
    const std::string verb = d_device->direction == SOAPY_SDR_TX ? "taking" : "giving";
    lose("has stopped " + verb + " samples" + (detail.empty() ? "" : " (" + detail + ")") +
         "; is it unplugged?");
}

void radio_stream::lose(const std::string& cause)
{
    const std::lock_guard lock(d_mutex);
    if (d_failure.empty())
        d_failure = cause;
    d_lost = true;
}

std::string radio_stream::failure()
{
    std::unique_lock lock(d_mutex);
    const uint64_t call = d_calls;
    const double time = now();
    const bool same_call = call % 2 == 1 && call == d_call_seen;
    d_seconds_in_call = same_call ? d_seconds_in_call + bounded(time - d_last_look) : 0;
    d_call_seen = call;
    d_last_look = time;
    if (d_seconds_in_call > longest_call_seconds) {
        lock.unlock();
        d_device->abandon();
        lose_stalled("its driver hangs");
        lock.lock();
    }
    return d_failure;
}

} // namespace gr::uep
