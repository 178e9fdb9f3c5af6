// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/ofdm/frame_demodulator.h"
#include "phy/ofdm/frame_search.h"
#include "phy/ofdm/ofdm.h"

#include <cmath>
#include <numeric>

namespace gr::uep::phy::ofdm
{
namespace
{

// Frame timing is extrapolated through this many missed frames before the signal is given up.
constexpr size_t max_missed_frames = 100;

// A header that cannot be decoded is taken to be the expected one if their correlation exceeds this
// many standard deviations of the noise.
constexpr double least_correlation = 5;

// In symbol periods: how far the filter reads past an OFDM symbol, and how much of the last OFDM
// symbol may be missing when the input ends.
constexpr double filter_reach = 16;
constexpr double missing_periods = 16;

/// The correlation of a received header with the expected one, in standard deviations of the noise.
double header_correlation(const header_values& received, const frame_header& expected)
{
    const header_values sent = encode_header(pack_header(expected));
    double match = 0, energy = 0;
    for (size_t i = 0; i < header_symbols; i++) {
        match += received[i] * sent[i];
        energy += double{received[i]} * received[i];
    }
    return energy > 0 ? match / std::sqrt(energy) : 0;
}

/// Returns the expected header if the received one resembles it. It is tried both with and without
/// the announcement flag, which cannot be predicted.
std::optional<frame_header> guess_header(const header_values& received, frame_header expected)
{
    const double plain = header_correlation(received, expected);
    expected.announces = !expected.announces;
    const double other =
        expected.payload_symbols < min_payload ? 0 : header_correlation(received, expected);
    if (!(std::max(plain, other) > least_correlation))
        return {};
    if (plain >= other)
        expected.announces = !expected.announces;
    return expected;
}

/// Searches for a frame, and then follows the frames that come after it. While frames are missing
/// it does both. In case of a fade, it keeps trying where the frame timing predicts them. In case
/// samples were lost or another transmitter has begun, it also searches the same stretch of
/// samples.
class receiver final : public waveform_receiver
{
public:
    explicit receiver(const waveform_settings& settings)
        : d_store(settings.samples_per_symbol, pulse(settings.rolloff)), d_search(d_store.ratio()),
          d_lead(std::lround(3072 * d_store.ratio())), d_next_block(-d_lead / 3)
    {
    }

    void push(const sample* samples, size_t count) override
    {
        d_store.append(samples, count);
        d_finished = false;
    }

    void finish() override { d_finished = true; }
    std::optional<received_frame> next_frame() override;
    lock_status lock() const override { return d_lock; }

private:
    // Each returns false if it needs more samples.
    bool search();
    bool follow();
    bool receive(std::optional<received_frame>& frame);

    bool wait_for(sync_state& signal, size_t symbols) const;
    bool begin_frame(sync_state signal, size_t symbols,
                     const std::optional<frame_header>& expected);
    void miss_frame();
    void drop_old_samples();
    frame_demodulator& demodulator(const sync_state& signal);

    sample_store d_store;
    frame_search d_search;
    header_decoder d_decoder;
    std::array<std::unique_ptr<frame_demodulator>, modes.size()> d_demodulators;
    std::optional<sync_state> d_signal;
    frame_header d_header;   // of the present frame
    frame_header d_expected; // of the next frame that is not an announcement
    bool d_header_lost = false;
    size_t d_symbols_done = 0; // of the present frame; 0 until its header is known
    size_t d_missed = 0;       // frames missed since the last that was received
    lock_status d_lock;
    bool d_finished = false;

    // Positions in the store.
    ptrdiff_t d_lead;         // samples kept before the earliest position that is needed
    ptrdiff_t d_next_block;   // where the search resumes
    ptrdiff_t d_last_end = 0; // of the frame before the present one
};

std::optional<received_frame> receiver::next_frame()
{
    std::optional<received_frame> frame;
    for (bool going = true; going && !frame;) {
        if (d_symbols_done > 0)
            going = receive(frame);
        else if (d_signal &&
                 (d_missed == 0 || d_signal->start < d_next_block + 1.1 * d_search.hop()))
            going = follow();
        else
            going = search();
    }
    return frame;
}

bool receiver::search()
{
    if (d_store.size() < d_next_block + (d_finished ? d_search.hop() : d_search.reach()))
        return false;
    for (const frame_candidate& found : d_search.scan(d_store, d_next_block)) {
        const sync_state signal(found.mode_index, found.tuned, found.start, d_store.ratio());
        if (begin_frame(signal, signal.form().min_ofdm_symbols(), std::nullopt))
            return true;
    }
    d_next_block += d_search.hop();
    drop_old_samples();
    return true;
}

bool receiver::follow()
{
    const size_t least = d_signal->form().min_ofdm_symbols();
    size_t symbols = d_signal->form().ofdm_symbols(d_expected.payload_symbols);
    if (symbols >= 2 * least || (d_finished && !wait_for(*d_signal, symbols)))
        symbols = least;
    if (!wait_for(*d_signal, symbols))
        return false;
    if (!begin_frame(*d_signal, symbols, d_expected))
        miss_frame();
    return true;
}

// Demodulates a frame's first span and reads its header. `signal` is a copy, which is kept only on
// success, so that noise cannot corrupt the estimates.
bool receiver::begin_frame(sync_state signal, size_t symbols,
                           const std::optional<frame_header>& expected)
{
    frame_demodulator& frame = demodulator(signal);
    const size_t whole =
        expected ? signal.form().ofdm_symbols(expected->carried_symbols()) : symbols;
    const size_t margin = signal.margin();
    if (!frame.demodulate(d_store, signal, 0, symbols, whole))
        return false;
    const header_values values = frame.header();
    const parsed_header header = d_decoder.read(values, true);
    if (header.verdict == header_verdict::other_version) {
        // At a predicted position there may be only noise, which can pass the checksum by chance.
        // So another version is reported only by the search, which has seen pilots.
        if (!expected)
            d_lock.unsupported_version = header.version;
        return false;
    }
    const bool valid = header.verdict == header_verdict::valid;
    std::optional<frame_header> taken;
    if (valid)
        taken = header.fields;
    else if (expected && expected->payload_symbols > 0)
        taken = guess_header(values, *expected);
    if (!taken)
        return false;
    d_header = *taken;
    d_header_lost = !valid;

    // If the frame is not as long as was assumed, the OFDM symbols near its end may have been
    // descrambled as part of the wrong frame. Demodulate the span again.
    const size_t found = signal.form().ofdm_symbols(d_header.carried_symbols());
    if (found != whole && std::min(found, whole) < symbols + margin) {
        signal = *d_signal;
        symbols = std::min(symbols, found);
        if (!frame.demodulate(d_store, signal, 0, symbols, found))
            return false;
    }
    d_signal = std::move(signal);
    d_symbols_done = symbols;

    // If samples are lost, the next frame comes early, so a new search must start inside this
    // frame. It never goes back into the previous one, or headers with false lengths could make it
    // search the same samples many times.
    d_next_block = std::max({std::lround(d_signal->position(2)), d_last_end, d_next_block + 1});
    return true;
}

bool receiver::receive(std::optional<received_frame>& frame)
{
    sync_state& signal = *d_signal;
    const size_t symbols = signal.form().ofdm_symbols(d_header.carried_symbols());
    const size_t least = signal.form().min_ofdm_symbols();
    const size_t end = symbols - d_symbols_done < 2 * least ? symbols : d_symbols_done + least;
    if (!wait_for(signal, end)) {
        if (!d_finished)
            return false;
        d_signal.reset();
        d_symbols_done = 0;
        return true;
    }
    if (d_symbols_done < symbols) {
        const size_t first = std::min(d_symbols_done, end - least);
        d_symbols_done = end;
        if (!demodulator(signal).demodulate(d_store, signal, first, end - first, symbols)) {
            d_last_end = std::lround(signal.position(first));
            d_signal.reset();
            miss_frame();
        }
        return true;
    }

    frame = demodulator(signal).finish(signal, d_header);
    frame->header_lost = d_header_lost;
    d_lock.locked = true;
    d_lock.unsupported_version = 0;
    d_last_end = std::lround(signal.position(symbols - 1));
    signal.advance(symbols);
    if (!d_header.is_announcement())
        d_expected = d_header.next();
    d_symbols_done = d_missed = 0;
    drop_old_samples();
    return true;
}

// Returns whether the frame's first `symbols` OFDM symbols have arrived, and sets signal.tuned.end
// so that they can be read.
bool receiver::wait_for(sync_state& signal, size_t symbols) const
{
    const double end = signal.position(symbols) - signal.period * signal.form().cyclic_prefix / 2;
    signal.tuned.end =
        std::lround(end + signal.period * (filter_reach +
                                           signal.margin() * signal.form().ofdm_symbol_length()));
    return d_store.size() >= signal.tuned.end ||
           (d_finished && d_store.size() >= end - missing_periods * signal.period);
}

void receiver::miss_frame()
{
    d_lock.losses += d_lock.locked;
    d_lock.locked = false;
    d_symbols_done = 0;
    if (!d_signal || ++d_missed > max_missed_frames) {
        d_signal.reset();
        return;
    }
    d_signal->advance(d_signal->form().ofdm_symbols(d_expected.payload_symbols));
    d_expected = d_expected.next();
}

// Drops the samples that are no longer needed. This also keeps positions small, and so precise,
// however long the stream is.
void receiver::drop_old_samples()
{
    const ptrdiff_t needed =
        d_signal ? std::min(d_next_block, std::lround(d_signal->start)) : d_next_block;
    const ptrdiff_t count = std::clamp<ptrdiff_t>(needed - d_lead, 0, d_store.size());
    d_store.drop_front(count);
    d_next_block -= count;
    d_last_end -= count;
    if (d_signal) {
        d_signal->start -= count;
        d_signal->tuned.origin -= count;
    }
}

frame_demodulator& receiver::demodulator(const sync_state& signal)
{
    auto& made = d_demodulators[signal.mode_index];
    if (!made)
        made = std::make_unique<frame_demodulator>(signal.form(), d_store.ratio());
    return *made;
}

} // namespace

std::unique_ptr<waveform_receiver> make_receiver(const waveform_settings& settings)
{
    return std::make_unique<receiver>(settings);
}

} // namespace gr::uep::phy::ofdm
