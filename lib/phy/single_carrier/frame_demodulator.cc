// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/single_carrier/frame_demodulator.h"

#include <cmath>
#include <utility>

namespace gr::uep::phy::single_carrier
{
namespace
{

constexpr double phases_a_symbol = 256;
constexpr size_t batch = 1024;

// While the clock may drift further than this in a frame, in symbols, it is first measured over
// shorter spans, because the timing detector is linear only for small errors.
constexpr double greatest_drift = 0.12;
constexpr size_t first_span = 2304;

// A frame is filtered again if better timing would win this share of the SNR.
constexpr double tolerated_loss = 0.015;
constexpr int most_passes = 3;

// A head this far from where the last frame put it, in symbols, means samples were lost.
constexpr double least_slip = 0.1;

// Pilots that are noise alone measure about 100.
constexpr float greatest_n0 = 30;

constexpr unsigned most_dc_frames = 16;

// The mean of one frame holds 1 / length of the signal's power too, which averaging takes away.
void update_dc(sync_state& signal, sample frame_mean, size_t length)
{
    const float power = signal.amplitude * signal.amplitude * (1 + signal.n0);
    if (std::norm(frame_mean - signal.tuned.dc) * static_cast<float>(length) > 12 * power)
        signal.dc_frames = 0;
    signal.dc_frames = std::min(signal.dc_frames + 1, most_dc_frames);
    const float share = 1 / static_cast<float>(signal.dc_frames);
    signal.tuned.dc = (1 - share) * signal.tuned.dc + share * frame_mean;
}

bool has_slipped(const timing_error& head)
{
    return std::abs(head.late) > least_slip + 4 * std::sqrt(head.variance);
}

} // namespace

frame_demodulator::frame_demodulator(const pulse& shape, double samples_per_symbol)
    : d_ratio(samples_per_symbol), d_margin(shape.half_width() + tap_vector::size),
      d_matched_filter(shape.half_width() * d_ratio,
                       static_cast<uint32_t>(std::ceil(phases_a_symbol / d_ratio)),
                       [&](double time) { return shape(time / d_ratio) / d_ratio; }),
      d_timing(shape)
{
}

header_reading frame_demodulator::read_header(const sample_store& store, const sync_state& signal,
                                              const std::optional<frame_header>& expected)
{
    match_filter(store, signal, head_symbols);
    return d_header_demodulator.read(symbols(), expected);
}

bool frame_demodulator::demodulate(const sample_store& store, sync_state& signal,
                                   const frame_header& header)
{
    const size_t length = frame_length(header.payload_symbols);
    const ptrdiff_t end = std::lround(signal.clock.position(static_cast<double>(length)));
    update_dc(signal,
              store.mean(std::lround(signal.clock.position(0)), std::min(end, signal.tuned.end)),
              length);
    if (!synchronize(store, signal, header))
        return false;
    signal.tuned.frequency += d_channel.frequency() / signal.clock.period();
    signal.amplitude = std::sqrt(d_channel.power()) / signal.tuned.gain;

    planar_in clean = symbols();
    float misadjustment = 1;
    if (d_equalizer.train(clean, d_pilots, d_channel)) {
        d_equalized.resize(length);
        d_equalizer.apply(clean, d_equalized.data(), length);
        clean = d_equalized.data();
        d_channel.fit(clean, d_pilots);
        misadjustment = equalizer::misadjustment(d_pilots);
    }
    signal.n0 = d_channel.n0() * misadjustment;
    if (signal.n0 > greatest_n0)
        return false;
    d_payload.resize(header.payload_symbols);
    d_channel.extract_payload(clean, d_pilots, d_payload.data(), d_reliabilities);
    return true;
}

// Leaves the whole frame in symbols(), well timed, with d_pilots and d_channel to match.
bool frame_demodulator::synchronize(const sample_store& store, sync_state& signal,
                                    const frame_header& header)
{
    const size_t length = frame_length(header.payload_symbols);
    size_t span = signal.clock.drift(length) > greatest_drift ? first_span : length;
    bool predicted = signal.n0 > 0;
    for (int passes = 0;;) {
        match_filter(store, signal, span);
        d_pilots.assign(header, span);
        d_channel.fit(symbols(), d_pilots);
        if (span == length && d_channel.n0() > greatest_n0)
            return false;

        const std::vector<timing_error>& errors = d_timing.measure(symbols(), d_pilots, d_channel);
        if (std::exchange(predicted, false) && has_slipped(errors.front())) {
            const double late = std::clamp(errors.front().late, -0.5, 0.5);
            signal.clock = symbol_clock(d_ratio, signal.clock.position(-late));
            span = first_span;
            continue;
        }
        const double moved = signal.clock.fit(errors, span);
        if (span < length) {
            const bool sure = signal.clock.drift(length) < greatest_drift;
            span = sure || 3 * span > length ? length : 2 * span;
            continue;
        }
        // An echo still counts as noise here, so a first frame is timed as if there were none.
        const float n0 = signal.n0 > 0 ? d_channel.n0() : 0;
        if (++passes == most_passes || d_timing.loss(moved, n0) < tolerated_loss)
            return true;
    }
}

// Fills symbols() for the frame's first `span` symbols and those that the equaliser reads.
void frame_demodulator::match_filter(const sample_store& store, const sync_state& signal,
                                     size_t span)
{
    const size_t count = equalizer::before + span + equalizer::after;
    d_symbols.resize(count);
    const double period = signal.clock.period();
    for (size_t done = 0; done < count; done += batch) {
        const size_t now = std::min(batch, count - done);
        const double time = signal.clock.position(static_cast<double>(done) - equalizer::before);
        const double whole = std::floor(time);
        const size_t samples =
            static_cast<size_t>(static_cast<double>(now) * period) + d_matched_filter.length() + 1;
        d_baseband.resize(samples);
        store.read(signal.tuned,
                   static_cast<ptrdiff_t>(whole) -
                       static_cast<ptrdiff_t>(d_matched_filter.before()),
                   d_baseband.data(), samples);
        d_matched_filter.apply(d_baseband.data(), to_fixed(time - whole), to_fixed(period),
                               d_symbols.data() + done, now);
    }
}

} // namespace gr::uep::phy::single_carrier
