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

// After a gap of this many frames, the earlier ones say nothing of the present margins.
constexpr uint64_t longest_metered_gap = 16;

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

void frame_receiver::set_locked(bool locked)
{
    d_locked = locked;
    const std::lock_guard lock(d_mutex);
    d_signal_present = d_signal_present && locked;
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
    d_begun.partial = frame.partial;
    d_begun.new_transmission = frame.new_transmission;
    if (d_begun.known && frame.description) {
        const auto announced =
            d_schemes.as_announced(d_begun.known, frame.scheme, *frame.description);
        d_begun.twin = announced != std::exchange(d_begun.known, announced);
    }
    if (is_test)
        d_begun.test.emplace().cut = frame.partial;

    const std::lock_guard lock(d_mutex);
    if (learned && d_status.unknown_scheme == frame.scheme)
        d_status.unknown_scheme.reset();
    d_on_known_scheme =
        d_begun.known && frame.symbols == d_begun.known->description->frame_symbols();
    if (d_on_known_scheme)
        return true;
    if (d_status.unknown_scheme != frame.scheme)
        d_esn0_estimates = 0;
    if (const double esn0_db = -10 * std::log10(frame.n0); std::isfinite(esn0_db)) {
        const double mean = d_status.esn0_db.value_or(0);
        d_status.esn0_db = mean + (esn0_db - mean) / double(++d_esn0_estimates);
    }
    d_status.frames_unknown++;
    d_status.unknown_scheme = frame.scheme;
    return false;
}

void frame_receiver::submit(std::vector<std::complex<float>>& symbols, const float* reliabilities)
{
    known_scheme& known = *d_begun.known;
    if (!known.decoder)
        known.decoder = std::make_shared<known_scheme::metered_decoder>(known.description);
    measure_margins(reliabilities, symbols.size());
    if (d_begun.test)
        submit_test(symbols, reliabilities);
    else
        d_queue.push(known.decoder, symbols, d_begun.n0, reliabilities, known.delivered,
                     d_shedder.limit());
    d_pending.push_back(std::move(d_begun));
}

void frame_receiver::measure_margins(const float* reliabilities, size_t count)
{
    margin_meter& meter = d_begun.known->decoder->meter;
    const uint64_t step = d_begun.counter - std::exchange(d_metered_counter, d_begun.counter);
    const bool same_scheme = std::exchange(d_metered, d_begun.known) == d_begun.known;
    if (!same_scheme || d_begun.new_transmission || step > longest_metered_gap)
        meter.forget();
    meter.add(d_begun.n0, reliabilities, count, d_begun.partial);
    d_begun.margins_db = meter.margins_db();
    d_begun.thresholds_db = meter.thresholds_db();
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
    if (!d_metered)
        return;
    margin_meter& meter = d_metered->decoder->meter;
    meter.finish();
    const std::lock_guard lock(d_mutex);
    d_margins = meter.margins_db();
    d_thresholds = meter.thresholds_db();
}

void frame_receiver::deliver_oldest()
{
    const pending_frame oldest = std::move(d_pending.front());
    d_pending.pop_front();
    known_scheme& known = *oldest.known;
    const uint64_t gap = oldest.counter - std::exchange(d_next_counter, oldest.counter + 1);
    const bool continues = d_status.scheme == oldest.identity && !oldest.new_transmission &&
                           d_status.test == oldest.test.has_value() && gap < max_counter_gap;
    const uint64_t missed = continues ? gap : 0;

    if (!continues)
        d_payloads.restart_quality();
    const decoding_queue::frame& frame = d_queue.pop(known.delivered);
    if (d_display)
        d_display->show_frame(known.description, frame.seen.symbols, frame.seen.reliabilities,
                              frame.layers);
    if (!oldest.test) {
        const unsigned highest = deliver_layers(oldest, frame, missed);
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
    d_margins = oldest.margins_db;
    d_thresholds = oldest.thresholds_db;
    d_layers = frame.layers.size();
    d_signal_present = d_locked;
    d_tally.add(oldest.identity, oldest.twin, oldest.n0);
    d_shed = frame.shed;
    for (size_t i = 0; i < d_frames_shed.size(); i++)
        d_frames_shed[i] += frame.shed >> i & 1;
    d_status.frames++;
    d_status.frames_missed += missed;
    d_status.scheme = oldest.identity;
}

/// `missed` frames came before this one. Returns the highest layer that was decoded, or 0.
unsigned frame_receiver::deliver_layers(const pending_frame& pending,
                                        const decoding_queue::frame& frame, uint64_t missed)
{
    known_scheme& known = *pending.known;
    unsigned highest = 0;
    known.delivered = 0;
    for (unsigned i = 0; i < frame.layers.size(); i++) {
        const packet_layout& layout = known.layouts[i];
        if (missed > 0)
            d_payloads.count_lost(i + 1, layout, missed, false);
        if (frame.layers[i].empty()) {
            const bool too_weak = !(frame.shed >> i & 1) && !pending.partial;
            d_payloads.count_lost(i + 1, layout, 1, too_weak);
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
    all.schemes = d_tally.heard();
    if (!d_on_known_scheme)
        all.scheme.reset();
    else if (!all.schemes.empty())
        all.esn0_db = all.schemes.back().esn0_db;

    const size_t layers_on_air = d_on_known_scheme ? d_layers : 0;
    for (size_t i = 0; i < all.layers.size(); i++) {
        layer_status& layer = all.layers[i];
        layer.frames_shed = d_frames_shed[i];
        layer.skipped = layer.skipped && i < layers_on_air;
        if (i < d_margins.size())
            layer.last_margin_db = d_margins[i];
        if (i < d_thresholds.size())
            layer.threshold_db = d_thresholds[i];
        if (i < layers_on_air && d_signal_present) {
            layer.margin_db = layer.last_margin_db;
            layer.shed = d_shed >> i & 1;
        } else {
            layer.quality = 0;
        }
    }
    return all;
}

} // namespace gr::uep
