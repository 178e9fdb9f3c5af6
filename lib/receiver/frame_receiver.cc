// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame_receiver.h"

#include "phy/waveforms.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <utility>

namespace gr::uep
{
namespace
{

// A longer step of the frame counter means another transmission, not a loss.
constexpr uint64_t max_counter_gap = 1 << 20;

double steady_seconds()
{
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch())
        .count();
}

} // namespace

frame_receiver::frame_receiver(const std::vector<scheme::sptr>& schemes, delivery& payloads,
                               unsigned threads, frame_monitor* display)
    : d_schemes(schemes), d_payloads(payloads), d_display(display), d_queue(threads)
{
}

void frame_receiver::keep_pace(double symbol_rate)
{
    if (!(symbol_rate > 0 && std::isfinite(symbol_rate)))
        throw std::invalid_argument("the symbol rate must be positive");
    d_symbol_rate = symbol_rate;
}

bool frame_receiver::begin_frame(const header& frame)
{
    const uint32_t tested = phy::test_identity(frame.scheme);
    const bool learned = frame.description && !d_schemes.find(frame.scheme) &&
                         !d_schemes.find(tested) &&
                         d_schemes.learn(frame.scheme, *frame.description);
    const bool is_test = !d_schemes.find(frame.scheme) && d_schemes.find(tested);
    const uint32_t identity = is_test ? tested : frame.scheme;
    d_begun = {d_schemes.find(identity), identity, frame.counter, float(frame.n0)};
    if (is_test)
        d_begun.test.emplace().cut = frame.partial;

    const std::lock_guard lock(d_mutex);
    if (learned && d_status.unknown_scheme == frame.scheme)
        d_status.unknown_scheme.reset();
    if (const double esn0_db = -10 * std::log10(frame.n0); std::isfinite(esn0_db)) {
        const double mean = d_status.esn0_db.value_or(0);
        d_status.esn0_db = mean + (esn0_db - mean) / double(++d_esn0_estimates);
    }
    if (d_begun.known && frame.symbols == d_begun.known->description->frame_symbols())
        return true;
    d_status.frames_unknown++;
    d_status.unknown_scheme = frame.scheme;
    return false;
}

void frame_receiver::submit(std::vector<std::complex<float>>& symbols, const float* reliabilities)
{
    known_scheme& known = *d_begun.known;
    if (!known.decoder)
        known.decoder = std::make_shared<known_scheme::metered_decoder>(known.description);
    known.decoder->meter.add(d_begun.n0, reliabilities, symbols.size());
    if (d_begun.test)
        submit_test(symbols, reliabilities);
    else
        d_queue.push(known.decoder, symbols, d_begun.n0, reliabilities, known.delivered,
                     d_shedder.limit());
    d_pending.push_back(std::move(d_begun));
}

void frame_receiver::submit_test(std::vector<std::complex<float>>& symbols,
                                 const float* reliabilities)
{
    const scheme::sptr& description = d_begun.known->description;
    if (!d_test_reference || d_test_reference->description != description)
        d_test_reference.emplace(description);
    const bool cut = d_begun.test->cut;
    d_begun.test = d_test_reference->examine(d_begun.counter, symbols, reliabilities);
    d_begun.test->cut |= cut;
    d_queue.push(d_test_reference->decoder, symbols, d_begun.n0, reliabilities, 0,
                 scheme::max_layers);
}

bool frame_receiver::work()
{
    const bool decoded = d_queue.work();
    if (decoded)
        deliver_oldest();
    return decoded;
}

void frame_receiver::finish()
{
    while (!idle())
        work();
}

void frame_receiver::finish_margins()
{
    const auto last = d_status.scheme ? d_schemes.find(*d_status.scheme) : nullptr;
    if (!last || !last->decoder)
        return;
    last->decoder->meter.finish();
    const std::lock_guard lock(d_mutex);
    d_margins = last->decoder->meter.margins_db();
}

void frame_receiver::deliver_oldest()
{
    const pending_frame oldest = std::move(d_pending.front());
    d_pending.pop_front();
    known_scheme& known = *oldest.known;
    const uint64_t gap = oldest.counter - std::exchange(d_next_counter, oldest.counter + 1);
    const bool continues = d_status.scheme == oldest.identity &&
                           d_status.test == oldest.test.has_value() && gap < max_counter_gap;
    const uint64_t missed = continues ? gap : 0;

    const decoding_queue::frame& frame = d_queue.pop(known.delivered);
    if (d_display)
        d_display->show_frame(known.description, frame.seen.symbols, frame.seen.reliabilities,
                              frame.layers);
    if (!oldest.test) {
        const unsigned highest = deliver_layers(known, frame, missed);
        if (d_symbol_rate > 0)
            d_shedder.add({steady_seconds(), frame.seconds, air_time(frame.seen.count), highest,
                           unsigned(frame.layers.size())});
    }

    const std::lock_guard lock(d_mutex);
    if (!continues)
        d_test_counts.restart();
    if (oldest.test)
        d_test_counts.add(*oldest.test, frame.layers, missed);
    d_status.test = oldest.test.has_value();
    d_margins = known.decoder->meter.margins_db();
    d_shed = frame.shed;
    for (size_t i = 0; i < d_frames_shed.size(); i++)
        d_frames_shed[i] += frame.shed >> i & 1;
    d_status.frames++;
    d_status.frames_missed += missed;
    d_status.scheme = oldest.identity;
}

/// `missed` frames came before this one. Returns the highest layer that was decoded, or 0.
unsigned frame_receiver::deliver_layers(known_scheme& known, const decoding_queue::frame& frame,
                                        uint64_t missed)
{
    unsigned highest = 0;
    known.delivered = 0;
    for (unsigned i = 0; i < frame.layers.size(); i++) {
        const packet_layout& layout = known.layouts[i];
        if (missed > 0)
            d_payloads.count_lost(i + 1, layout, missed, false);
        if (frame.layers[i].empty()) {
            d_payloads.count_lost(i + 1, layout, 1, !(frame.shed >> i & 1));
            continue;
        }
        highest = i + 1;
        if (d_payloads.receive(i + 1, layout, frame.layers[i].data()) > 0)
            known.delivered |= 1u << i;
    }
    return highest;
}

/// A frame's duration in seconds. Until the waveform is named, the slowest one is assumed.
double frame_receiver::air_time(size_t payload_symbols) const
{
    size_t length = payload_symbols;
    for (const phy::waveform& each : phy::waveforms())
        if (d_waveform.empty() || d_waveform == each.name)
            length = std::max(length, each.frame_length(payload_symbols));
    return double(length) / d_symbol_rate;
}

receive_status frame_receiver::status() const
{
    const std::lock_guard lock(d_mutex);
    receive_status all = d_status;
    all.layers = d_payloads.status();
    all.error = d_payloads.error();
    d_test_counts.report(all);
    for (size_t i = 0; i < all.layers.size(); i++) {
        if (i < d_margins.size())
            all.layers[i].margin_db = d_margins[i];
        all.layers[i].shed = d_shed >> i & 1;
        all.layers[i].frames_shed = d_frames_shed[i];
    }
    return all;
}

std::vector<double> frame_receiver::margins_db() const
{
    const std::lock_guard lock(d_mutex);
    return d_margins;
}

} // namespace gr::uep
