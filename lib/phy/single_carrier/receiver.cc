// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/single_carrier/frame_demodulator.h"
#include "phy/single_carrier/preamble_detector.h"
#include "phy/single_carrier/single_carrier.h"

#include <cmath>
#include <utility>

namespace gr::uep::phy::single_carrier
{
namespace
{

// This many symbols may be missing when the input ends, since such a frame still holds nearly all
// its packets.
constexpr double missing_symbols = 16;

// Frames are predicted through this many without a signal. After that, the prediction is no better
// than a search.
constexpr unsigned most_silent_frames = 32;

/// Searches for a preamble, and then follows the frames that come after it. When a header is
/// missing it searches again, in case samples were lost or the transmitter has changed. If that
/// finds nothing before the missing frame's end, the cause may be a fade, so it tries to demodulate
/// the frame at the predicted position.
class receiver final : public waveform_receiver
{
public:
    explicit receiver(const waveform_settings& settings);

    void push(const sample* samples, size_t count) override;
    void finish() override { d_finished = true; }
    std::optional<received_frame> next_frame() override;
    lock_status lock() const override { return d_lock; }

private:
    enum class state { searching, before_header, before_payload };

    // Each returns false if it needs more samples.
    bool search();
    bool follow();
    bool receive(std::optional<received_frame>& frame);

    /// Where the frame whose header was lost should end, less a margin for timing error.
    double predicted_frame_end() const;
    void note_header(const frame_header& header);

    bool wait_for(sync_state& signal, size_t symbols) const;
    bool read_header(sync_state& signal, const std::optional<frame_header>& expected);
    frame_statistics statistics() const;
    void lose_lock();
    void forget_before(ptrdiff_t position);

    pulse d_pulse;
    sample_store d_store;
    preamble_detector d_detector;
    frame_demodulator d_demodulator;
    state d_state = state::searching;
    sync_state d_sync;
    frame_header d_header;
    std::optional<frame_header> d_expected; // the next header, announcements aside
    bool d_header_predicted = false;        // d_header was predicted, and not decoded
    unsigned d_silent_frames = 0;
    lock_status d_lock;
    bool d_finished = false;

    // Positions in the store.
    ptrdiff_t d_next_block;     // where the search resumes
    ptrdiff_t d_earliest_start; // preambles before this have already been tried
    ptrdiff_t d_last_end = 0;   // of the frame before the present one
};

receiver::receiver(const waveform_settings& settings)
    : d_pulse(settings.rolloff), d_store(settings.samples_per_symbol, d_pulse),
      d_detector(d_store.ratio()), d_demodulator(d_pulse, d_store.ratio()),
      d_sync{{d_store.ratio(), 0}, {}}, d_next_block(-2 * d_detector.lead()),
      d_earliest_start(-d_detector.lead())
{
}

void receiver::push(const sample* samples, size_t count)
{
    d_store.append(samples, count);
    d_finished = false;
}

std::optional<received_frame> receiver::next_frame()
{
    std::optional<received_frame> frame;
    for (bool going = true; going && !frame;) {
        if (d_state == state::searching)
            going = search();
        else
            going = d_state == state::before_header ? follow() : receive(frame);
    }
    return frame;
}

bool receiver::search()
{
    const ptrdiff_t head = std::lround((head_symbols + d_demodulator.margin()) * d_store.ratio());
    const bool enough = d_store.size() >= d_next_block + preamble_detector::block + head;
    if (d_header_predicted &&
        (d_next_block + d_detector.lead() >= predicted_frame_end() || (d_finished && !enough))) {
        d_state = state::before_payload;
        return true;
    }
    if (!enough)
        return false;

    for (const preamble_candidate& found : d_detector.scan(d_store, d_next_block)) {
        sync_state signal{{d_store.ratio(), found.start}, found.tuned};
        if (found.start >= static_cast<double>(d_earliest_start) &&
            !(d_header_predicted && found.start >= predicted_frame_end()) &&
            wait_for(signal, head_symbols) && read_header(signal, std::nullopt)) {
            // The search tries more frequencies than follow() does, and so may decode the missing
            // header just where it was predicted. That is no loss of lock.
            if (d_header_predicted &&
                std::abs(found.start - d_sync.clock.position(0)) > d_store.ratio())
                lose_lock();
            d_sync = signal;
            d_header_predicted = false;
            d_state = state::before_payload;
            return true;
        }
    }
    d_next_block += d_detector.hop();
    ptrdiff_t needed = d_next_block - d_detector.lead();
    if (d_header_predicted)
        needed = std::min<ptrdiff_t>(needed,
                                     std::lround(d_sync.clock.position(-d_demodulator.margin())));
    forget_before(needed);
    return true;
}

bool receiver::follow()
{
    if (!wait_for(d_sync, head_symbols))
        return false;
    if (read_header(d_sync, d_expected)) {
        d_state = state::before_payload;
        return true;
    }
    d_state = state::searching;
    d_header_predicted = d_expected && d_silent_frames < most_silent_frames;
    if (d_header_predicted) {
        d_header = *d_expected;
        d_sync.tuned.gain = 1 / d_sync.amplitude;
    } else {
        lose_lock();
    }
    return true;
}

bool receiver::receive(std::optional<received_frame>& frame)
{
    const size_t length = frame_length(d_header.payload_symbols);
    const bool whole = wait_for(d_sync, length);
    if (!whole && !d_finished)
        return false;

    // If samples are lost, the next preamble comes early, so a new search must start inside this
    // frame. It never goes back into the previous one, or headers with false lengths could make it
    // search the same samples many times.
    const bool guessed = std::exchange(d_header_predicted, false);
    const ptrdiff_t end =
        std::lround(d_sync.clock.position(static_cast<double>(length - chirp_symbols)));
    d_earliest_start =
        guessed
            ? end - 1
            : std::max<ptrdiff_t>(std::lround(d_sync.clock.position(chirp_symbols)), d_last_end);
    d_next_block = d_earliest_start - d_detector.lead();
    if (whole)
        d_last_end = end;
    forget_before(std::lround(d_sync.clock.position(-d_demodulator.margin())));

    if (whole && d_demodulator.demodulate(d_store, d_sync, d_header, guessed)) {
        frame = {d_header,
                 statistics(),
                 d_demodulator.payload(),
                 d_sync.n0,
                 d_demodulator.reliabilities(),
                 guessed};
        d_lock.locked = true;
        d_lock.unsupported_version = 0;
        d_silent_frames = 0;
    } else {
        if (whole || guessed)
            lose_lock();
        d_silent_frames++;
    }
    // The next frame can be predicted only once one has been received.
    if (whole && d_sync.n0 > 0) {
        note_header(d_header);
        d_sync.clock.advance(length);
        d_state = state::before_header;
    } else {
        d_state = state::searching;
    }
    return true;
}

double receiver::predicted_frame_end() const
{
    return d_sync.clock.position(
        static_cast<double>(frame_length(d_header.payload_symbols) - chirp_symbols));
}

void receiver::note_header(const frame_header& header)
{
    if (!header.is_announcement())
        d_expected = header.next();
    else if (d_expected && (d_expected->counter != header.counter ||
                            d_expected->scheme_identity != header.scheme_identity))
        d_expected.reset();
}

// Returns whether the frame's first `symbols` have arrived, and sets signal.tuned.end so that they
// can be read.
bool receiver::wait_for(sync_state& signal, size_t symbols) const
{
    const auto end = static_cast<double>(symbols);
    const double uncertainty = 3 * signal.clock.drift(symbols);
    signal.tuned.end =
        std::lround(signal.clock.position(end + uncertainty + d_demodulator.margin()));
    if (d_store.size() >= signal.tuned.end)
        return true;
    return d_finished && static_cast<double>(d_store.size()) >=
                             signal.clock.position(end - uncertainty - missing_symbols);
}

bool receiver::read_header(sync_state& signal, const std::optional<frame_header>& expected)
{
    signal.tuned.gain = 1;
    const header_reading reading = d_demodulator.read_header(d_store, signal, expected);
    if (reading.header.verdict == header_verdict::other_version)
        d_lock.unsupported_version = reading.header.version;
    if (reading.header.verdict != header_verdict::valid)
        return false;
    d_header = reading.header.fields;
    signal.tuned.gain = 1 / reading.amplitude;
    // Once locked, the last frame's pilots have given a better frequency than the preamble and
    // header can.
    if (signal.n0 == 0)
        signal.tuned.frequency += reading.frequency / signal.clock.period();
    return true;
}

frame_statistics receiver::statistics() const
{
    const tuning& tuned = d_sync.tuned;
    return {-10 * std::log10(d_sync.n0),
            20 * std::log10(d_sync.amplitude),
            (tuned.inverted ? -1 : 1) * tuned.frequency * d_store.ratio() / (2 * pi),
            1e6 * d_sync.clock.offset(),
            tuned.inverted,
            d_sync.echoes.echoes(),
            d_sync.doppler.spread() / pilot_spacing};
}

void receiver::lose_lock()
{
    d_lock.losses += d_lock.locked;
    d_lock.locked = false;
}

// Drops old samples. This also keeps positions small, and so precise, however long the stream is.
void receiver::forget_before(ptrdiff_t position)
{
    const ptrdiff_t count = std::clamp<ptrdiff_t>(position, 0, d_store.size());
    d_store.drop_front(count);
    d_sync.clock.shift(static_cast<double>(-count));
    d_sync.tuned.end -= count;
    d_next_block -= count;
    d_earliest_start -= count;
    d_last_end -= count;
}

} // namespace

std::unique_ptr<waveform_receiver> make_receiver(const waveform_settings& settings)
{
    return std::make_unique<receiver>(settings);
}

} // namespace gr::uep::phy::single_carrier
