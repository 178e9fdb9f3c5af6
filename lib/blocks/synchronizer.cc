// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/synchronizer.h>

#include "blocks/draining_block.h"
#include "blocks/frame_tags.h"
#include "blocks/journal_tags.h"
#include "receiver/monitors.h"
#include "phy/dsp/median.h"
#include "phy/frame/announcer.h"
#include "phy/frame/deinterleaver.h"
#include "phy/frame/frame_counter.h"
#include "phy/any_receiver.h"
#include "phy/waveforms.h"
#include "signal/vector_ops.h"

#include <atomic>
#include <chrono>
#include <cmath>
#include <mutex>
#include <utility>

namespace gr::uep
{
namespace
{

using clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds status_interval{100};

// A step of the gain or a gap in the samples spoils a frame, and often the first after lock.
constexpr size_t fewest_for_median = 3, most_for_median = 5;

pmt::pmt_t dictionary(std::initializer_list<std::pair<const char*, pmt::pmt_t>> entries)
{
    pmt::pmt_t result = pmt::make_dict();
    for (const auto& [key, value] : entries)
        result = pmt::dict_add(result, pmt::intern(key), value);
    return result;
}

pmt::pmt_t echo_list(const std::vector<phy::echo>& echoes)
{
    const pmt::pmt_t list = pmt::make_vector(echoes.size(), pmt::PMT_NIL);
    for (size_t i = 0; i < echoes.size(); i++)
        pmt::vector_set(list, i,
                        dictionary({{"delay", pmt::from_double(echoes[i].delay)},
                                    {"power_db", pmt::from_double(echoes[i].power_db)}}));
    return list;
}

// Text from the air goes in a byte vector and not a PMT symbol, since symbols are never freed.
pmt::pmt_t byte_vector(const std::string& bytes)
{
    return pmt::init_u8vector(bytes.size(), std::vector<uint8_t>(bytes.begin(), bytes.end()));
}

auto make_kernel(double samples_per_symbol, double rolloff)
{
    return std::make_unique<phy::announcement_listener>(
        phy::make_any_receiver({samples_per_symbol, rolloff}));
}

class synchronizer_block : public synchronizer,
                           public draining_block,
                           public sample_monitor,
                           public journal_keeper
{
public:
    synchronizer_block(double samples_per_symbol, double rolloff)
        : gr::block("synchronizer", one_stream(), one_stream()),
          d_kernel(make_kernel(samples_per_symbol, rolloff)),
          d_samples_per_symbol(samples_per_symbol)
    {
        set_relative_rate(1 / samples_per_symbol);
        message_port_register_out(d_port);
    }

    pmt::pmt_t status() const final
    {
        const std::lock_guard guard(d_status_mutex);
        // Once the flowgraph has ended, the report is of the last signal that was heard.
        const bool known = d_lock.locked || (d_ended && d_counts.frames > 0);
        static const phy::frame_statistics unknown{NAN, NAN, NAN, NAN};
        const phy::frame_statistics& now = known ? d_last : unknown;
        const bool has_median = known && (d_ended || d_recent_db.size() >= fewest_for_median);
        return dictionary(
            {{"locked", pmt::from_bool(d_lock.locked)},
             {"esn0_db", pmt::from_double(now.esn0_db)},
             {"median_esn0_db", pmt::from_double(has_median ? phy::median(d_recent_db) : NAN)},
             {"level_db", pmt::from_double(now.level_db)},
             {"carrier_offset", pmt::from_double(now.carrier_offset)},
             {"clock_offset_ppm", pmt::from_double(now.clock_offset_ppm)},
             {"inverted", pmt::from_bool(now.inverted)},
             {"waveform", d_counts.frames ? pmt::intern(d_last.waveform) : pmt::PMT_NIL},
             {"echoes", echo_list(now.echoes)},
             {"doppler_spread",
              now.doppler_spread ? pmt::from_double(*now.doppler_spread) : pmt::PMT_NIL},
             {"interleaver_depth", pmt::from_uint64(d_depth)},
             {"scheme", pmt::from_uint64(d_counts.scheme_identity)},
             {"frames", pmt::from_uint64(d_counts.frames)},
             {"frames_lost", pmt::from_uint64(d_counts.frames_lost)},
             {"lock_losses", pmt::from_uint64(d_lock.losses)},
             {"announcements", pmt::from_uint64(d_announcements)},
             {"callsign", d_station ? byte_vector(d_station->callsign) : pmt::PMT_NIL},
             {"text", d_station ? byte_vector(d_station->text) : pmt::PMT_NIL},
             {"tuning", d_tuning},
             {"unsupported_version", pmt::from_uint64(d_lock.unsupported_version)}});
    }

    // A new run, or unlock(), begins a new stream, which must not open with the end of a frame.
    bool start() final
    {
        if (nitems_written(0) == 0)
            d_left = 0;
        d_ended = false;
        events->start();
        return true;
    }

    bool stop() final
    {
        d_ended = true;
        events->stop();
        return true;
    }

private:
    size_t begin_push(size_t count) final
    {
        std::vector<gr::tag_t> tags;
        get_tags_in_range(tags, 0, push_offset(), push_offset() + count);
        return advance_journal(*events, tags, push_offset(), count);
    }

    void push(const gr_complex* in, size_t count) final
    {
        show_samples(in, count);
        d_ended = false;
        std::vector<gr::tag_t> tags;
        get_tags_in_range(tags, 0, push_offset(), push_offset() + count, d_tuning_key);
        size_t skipped = 0;
        for (const gr::tag_t& tag : tags)
            if (tune(tag.value))
                skipped = tag.offset - push_offset();
        d_kernel->push(in + skipped, count - skipped);
        d_silence += count / d_samples_per_symbol;
    }

    /// Whether the tag was understood.
    bool tune(const pmt::pmt_t& tuning)
    {
        const auto field = [&](const char* name) {
            return pmt::to_double(pmt::dict_ref(tuning, pmt::intern(name), pmt::PMT_NIL));
        };
        try {
            d_kernel = make_kernel(field("samples_per_symbol"), field("rolloff"));
        } catch (const std::exception& error) {
            d_logger->warn("a tuning tag is ignored: {}", error.what());
            return false;
        }
        d_samples_per_symbol = field("samples_per_symbol");
        const std::lock_guard guard(d_status_mutex);
        d_tuning = tuning;
        d_earlier_losses = d_lock.losses;
        d_earlier_announcements = d_announcements;
        return true;
    }

    void finish() final
    {
        d_kernel->finish();
        d_ending = d_ended = true;
    }

    size_t pull(gr_complex* out, size_t room, uint64_t offset) final
    {
        size_t given = 0;
        while (given < room && (d_left > 0 || start_frame(offset + given))) {
            const size_t count = std::min(d_left, room - given);
            join(d_next, out + given, count);
            d_next = d_next + count;
            d_left -= count;
            given += count;
        }
        return given;
    }

    bool start_frame(uint64_t offset)
    {
        const std::optional<phy::received_frame> frame = next_frame();
        if (!frame)
            return false;
        // The deinterleaver first gives what it holds of the old transmission, with no gap.
        const bool another = d_another && d_given.step_to(frame->header) != 1;
        d_another = d_another && !another && frame->header.interleaver_depth > 0;
        d_given.add(frame->header, another);
        events->note_frame(offset, *frame);
        d_next = frame->symbols;
        d_left = frame->header.payload_symbols;
        add_item_tag(0, offset, keys().n0, pmt::from_double(frame->n0));
        pmt::pmt_t facts = dictionary({{"counter", pmt::from_uint64(d_given.counter)},
                                       {"scheme", pmt::from_uint64(d_given.scheme_identity)},
                                       {"symbols", pmt::from_uint64(d_left)},
                                       {"esn0_db", pmt::from_double(frame->statistics.esn0_db)}});
        if (another)
            facts = pmt::dict_add(facts, pmt::intern("new_transmission"), pmt::from_uint64(1));
        if (d_deinterleaver.gave_partial_frame())
            facts = pmt::dict_add(facts, pmt::intern("partial"), pmt::from_uint64(1));
        add_item_tag(0, offset, keys().frame, facts);
        if (const std::string* description = description_of(frame->header.scheme_identity))
            add_item_tag(0, offset, keys().scheme_description, byte_vector(*description));
        if (frame->reliabilities)
            add_item_tag(0, offset, keys().reliability,
                         pmt::init_f32vector(d_left, frame->reliabilities));
        return true;
    }

    static const std::string* description_in(const std::optional<phy::heard_station>& station,
                                             uint32_t identity)
    {
        return station && station->scheme_identity == identity ? station->description.get()
                                                               : nullptr;
    }

    /// The deinterleaver may give a station's first frames only after that has left the air.
    const std::string* description_of(uint32_t identity) const
    {
        const std::string* present = description_in(d_station, identity);
        return present ? present : description_in(d_earlier_station, identity);
    }

    std::optional<phy::received_frame> next_frame()
    {
        for (;;) {
            if (auto frame = d_deinterleaver.next())
                return frame;
            const std::optional<phy::received_frame> heard = d_kernel->next_frame();
            const bool last = !heard && std::exchange(d_ending, false);
            update_status(heard, last);
            if (!heard) {
                d_deinterleaver.note_silence(last ? INFINITY : d_silence);
                return d_deinterleaver.next();
            }
            d_deinterleaver.add(*heard);
            d_silence = 0;
        }
    }

    /// Whether the frame follows a silence, and its counter shows that it is not the old station's.
    /// With no silence, a jump of the counter may be only dropped samples.
    bool begins_another_transmission(const phy::received_frame& frame)
    {
        const phy::waveform& form = phy::find_waveform(frame.statistics.waveform);
        const double elapsed = d_silence / double(form.frame_length(frame.header.payload_symbols));
        if (d_counts.frames == 0 || d_counts.keeps_time(frame.header, elapsed))
            return false;
        d_kernel->doubt_station();
        return elapsed > phy::frame_counter::slack_frames;
    }

    void update_status(const std::optional<phy::received_frame>& frame, bool last)
    {
        const bool another = frame && begins_another_transmission(*frame);
        d_another |= another;
        phy::lock_status now = d_kernel->lock();
        now.losses += d_earlier_losses;
        // An announcement can lock the kernel, but the measurements come with the frame after it.
        now.locked = now.locked && (frame || (d_lock.locked && now.losses == d_lock.losses));
        const bool news = now.locked != d_lock.locked || now.losses != d_lock.losses;
        {
            const std::lock_guard guard(d_status_mutex);
            if (frame)
                note_esn0(*frame, !d_lock.locked);
            d_lock = now;
            const auto before = std::exchange(d_station, d_kernel->heard());
            if (before && before->description &&
                !description_in(d_station, before->scheme_identity))
                d_earlier_station = before;
            d_announcements = d_earlier_announcements + d_kernel->announcements();
            if (frame) {
                d_last = frame->statistics;
                d_counts.add(frame->header, another);
                d_depth = frame->header.interleaver_depth;
            }
        }
        // The end of the samples is no loss of the signal.
        if (frame || !d_ended)
            events->note_state(d_lock, d_station);
        if (news || last || clock::now() >= d_next_message) {
            d_next_message = clock::now() + status_interval;
            message_port_pub(d_port, status());
        }
    }

    void note_esn0(const phy::received_frame& frame, bool first_since_lock)
    {
        d_recent_db.resize(first_since_lock ? 0
                                            : std::min(d_recent_db.size(), most_for_median - 1));
        d_recent_db.insert(d_recent_db.begin(), float(frame.statistics.esn0_db));
    }

    const pmt::pmt_t d_port = pmt::intern("status");
    const pmt::pmt_t d_tuning_key = pmt::intern("tuning");
    std::unique_ptr<phy::announcement_listener> d_kernel;
    double d_samples_per_symbol;
    phy::deinterleaver d_deinterleaver;
    double d_silence = 0; // symbols since the waveform last gave a frame
    phy::frame_counter d_given;
    bool d_another = false; // a new transmission has begun, and none of it has been given yet
    planar_in d_next{};
    size_t d_left = 0;
    bool d_ending = false;
    std::atomic<bool> d_ended{false}; // the input has ended, or the flowgraph was stopped
    clock::time_point d_next_message;
    mutable std::mutex d_status_mutex;
    pmt::pmt_t d_tuning = pmt::PMT_NIL;
    uint64_t d_earlier_losses = 0; // of lock, under earlier tunings
    uint64_t d_earlier_announcements = 0;
    phy::lock_status d_lock;
    std::optional<phy::heard_station> d_station;
    std::optional<phy::heard_station> d_earlier_station; // the last to go that had a description
    uint64_t d_announcements = 0;
    phy::frame_statistics d_last;
    std::vector<float> d_recent_db; // the last frames' Es/N0, newest first
    phy::frame_counter d_counts;    // of the frames on air
    uint32_t d_depth = 0;
};

} // namespace

synchronizer::sptr synchronizer::make(double samples_per_symbol, double rolloff)
{
    return gnuradio::make_block_sptr<synchronizer_block>(samples_per_symbol, rolloff);
}

} // namespace gr::uep
