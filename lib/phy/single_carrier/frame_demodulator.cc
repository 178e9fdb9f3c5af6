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

// If the timing may drift by more than this many symbols in a frame, it is first measured over
// shorter spans, because the timing error detector is linear only for small errors.
constexpr double greatest_drift = 0.12;
constexpr size_t first_span = 2304;

// A frame is filtered again if better timing would win this share of the SNR.
constexpr double tolerated_loss = 0.015;
constexpr int most_passes = 3;

// If the preamble and header are this many symbols from where the last frame predicted them,
// samples were lost.
constexpr double least_slip = 0.1;

// A frame with a greater N0 is taken to be noise alone, which measures about 100.
constexpr float greatest_n0 = 30;

// Thresholds on the share of a symbol's energy that blanking has left. Above `whole_share` the
// symbol counts as intact, below `least_pilot_share` it is not used as a pilot, and below
// `least_share` it is erased.
constexpr float whole_share = 0.998f;
constexpr float least_pilot_share = 0.98f;
constexpr float least_share = 0.1f;

constexpr unsigned most_dc_frames = 16;

// One frame's mean also holds 1 / length of the signal's power, so the DC estimate is averaged over
// several frames. A jump restarts the average.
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
      d_pulse_energy(shape.half_width() * d_ratio,
                     static_cast<uint32_t>(std::ceil(phases_a_symbol / d_ratio / 8)),
                     [&](double time) { return std::pow(shape(time / d_ratio), 2) / d_ratio; }),
      d_timing(shape)
{
}

header_reading frame_demodulator::read_header(const sample_store& store, const sync_state& signal,
                                              const std::optional<frame_header>& expected)
{
    d_bursts.reset();
    match_filter(store, signal, head_symbols);
    return d_header_demodulator.read(symbols(), expected);
}

bool frame_demodulator::demodulate(const sample_store& store, sync_state& known,
                                   const frame_header& header, bool guessed)
{
    sync_state signal = known;
    const size_t length = frame_length(header.payload_symbols);
    const ptrdiff_t end = std::lround(signal.clock.position(static_cast<double>(length)));
    update_dc(signal,
              store.mean(std::lround(signal.clock.position(0)), std::min(end, signal.tuned.end)),
              length);
    d_bursts.reset();
    if (!synchronize(store, signal, header) || (guessed && !d_channel.shows_signal()))
        return false;
    signal.tuned.frequency += d_channel.frequency() / signal.clock.period();
    signal.amplitude = std::sqrt(d_channel.power()) / signal.tuned.gain;
    if (!guessed)
        signal.echoes.add(symbols(), d_pilots, 1 / signal.tuned.gain);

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
    if (is_blanking())
        discount_blanked(header.payload_symbols, signal.n0);
    signal.doppler.add(d_channel.envelope(), d_pilots.scattered(), 1 / signal.tuned.gain);
    known = std::move(signal);
    return true;
}

// Recovers the timing. On success, symbols() holds the whole frame, and d_pilots and d_channel
// match it.
bool frame_demodulator::synchronize(const sample_store& store, sync_state& signal,
                                    const frame_header& header)
{
    const size_t length = frame_length(header.payload_symbols);
    size_t span = signal.clock.drift(length) > greatest_drift ? first_span : length;
    bool predicted = signal.n0 > 0;
    for (int passes = 0;;) {
        fit_channel(store, signal, header, span);
        if (d_channel.shows_bursts() && !d_bursts) {
            look_for_bursts(store, signal, length);
            if (is_blanking())
                continue;
        }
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
        // Before equalisation an echo counts as noise, and would hide a timing error. So the first
        // frame is timed as if there were no noise.
        const float n0 = signal.n0 > 0 ? d_channel.n0() : 0;
        if (++passes == most_passes || d_timing.loss(moved, n0) < tolerated_loss)
            return true;
    }
}

void frame_demodulator::fit_channel(const sample_store& store, const sync_state& signal,
                                    const frame_header& header, size_t span)
{
    match_filter(store, signal, span);
    d_pilots.assign(header, span);
    if (is_blanking())
        for (size_t i = 0; i < d_pilots.size(); i++)
            if (unblanked()[d_pilots.positions[i]] < least_pilot_share)
                d_pilots.values[i] = 0;
    const bool tuned = signal.n0 > 0;
    d_channel.fit(symbols(), d_pilots, tuned);
    // Tones are cancelled after the matched filter, where there are the fewest values to process.
    if (d_channel.shows_tone(symbols(), d_pilots) &&
        d_tones.cancel(d_symbols.data(), d_symbols.size()))
        d_channel.fit(symbols(), d_pilots, tuned);
}

// Searches the samples and not the symbols, because the matched filter would spread each burst over
// a dozen more symbols.
void frame_demodulator::look_for_bursts(const sample_store& store, const sync_state& signal,
                                        size_t length)
{
    const ptrdiff_t first = std::lround(signal.clock.position(-d_margin));
    const size_t count = std::lround(signal.clock.position(length + d_margin)) - first;
    d_baseband.resize(count);
    store.read(signal.tuned, first, d_baseband.data(), count);
    // The reference is at least the signal's mean power, which the pilots give. Otherwise a
    // strong slot among weak ones would look like a burst.
    d_bursts = find_bursts(d_baseband.data(), count, d_channel.power());
    for (burst& each : *d_bursts)
        each = {each.first + first, each.end + first};
}

// Corrects the gain and the reliability of partly blanked symbols. One that keeps the share s of
// its energy has the gain s, s times the noise, and up to s (1 - s) of intersymbol interference.
void frame_demodulator::discount_blanked(size_t payload_symbols, float n0)
{
    d_reliabilities.resize(payload_symbols, 1);
    const planar_out payload = d_payload.data();
    for (size_t i = 0; i < payload_symbols; i++) {
        const float share = unblanked()[head_symbols + i + i / payload_per_pilot];
        if (share > whole_share)
            continue;
        float& reliability = d_reliabilities[i];
        reliability *= share < least_share ? 0 : n0 * share / (n0 + reliability * (1 - share));
        payload.set(i, share < least_share ? 0 : payload[i] / share);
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
        const ptrdiff_t first =
            static_cast<ptrdiff_t>(whole) - static_cast<ptrdiff_t>(d_matched_filter.before());
        const auto filter = [&](const filter_bank& bank, planar_buffer& out) {
            if (is_blanking())
                blank(*d_bursts, first, d_baseband.data(), samples);
            bank.apply(d_baseband.data(), to_fixed(time - whole), to_fixed(period),
                       out.data() + done, now);
        };
        store.read(signal.tuned, first, d_baseband.data(), samples);
        filter(d_matched_filter, d_symbols);
        if (is_blanking()) {
            d_unblanked.resize(count);
            std::fill_n(d_baseband.data().re, samples, 1.f);
            filter(d_pulse_energy, d_unblanked);
        }
    }
}

} // namespace gr::uep::phy::single_carrier
