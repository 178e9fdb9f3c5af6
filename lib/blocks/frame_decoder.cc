// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/frame_decoder.h>

#include "blocks/frame_tags.h"
#include "receiver/monitors.h"
#include "blocks/payload_outlet.h"
#include "blocks/scheduling.h"
#include "blocks/scheme_learner.h"
#include "receiver/margin_meter.h"
#include "receiver/decoding_queue.h"
#include "receiver/load_shedder.h"
#include "phy/waveforms.h"

#include <gnuradio/io_signature.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::uep
{

namespace
{

// A longer step of the frame counter is taken for another transmission, not for a loss.
constexpr uint64_t max_counter_gap = 1 << 20;

double steady_seconds()
{
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch())
        .count();
}

class frame_decoder_block : public frame_decoder, public payload_outlet, public frame_monitor
{
public:
    frame_decoder_block(const std::vector<scheme::sptr>& schemes, destination where)
        : gr::block("frame_decoder", gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    signature(where)),
          payload_outlet(std::move(where))
    {
        for (const auto& description : schemes)
            add_scheme(description);
        message_port_register_in(pmt::mp("sync"));
        set_msg_handler(pmt::mp("sync"), [this](const pmt::pmt_t& status) {
            if (pmt::is_dict(status))
                d_sync = status;
            publish();
        });
    }

    receive_status status() const override
    {
        const std::lock_guard lock(d_mutex);
        receive_status all = complete(d_status);
        for (size_t i = 0; i < std::min(d_margins.size(), all.layers.size()); i++)
            all.layers[i].margin_db = d_margins[i];
        for (size_t i = 0; i < all.layers.size(); i++) {
            all.layers[i].shed = d_shed >> i & 1;
            all.layers[i].frames_shed = d_frames_shed[i];
        }
        return all;
    }

    void learn_schemes(scheme_reader reader) override { d_learner.emplace(std::move(reader)); }

    void keep_pace(double symbol_rate) override
    {
        if (!(symbol_rate > 0 && std::isfinite(symbol_rate)))
            throw std::invalid_argument("the symbol rate must be positive");
        d_symbol_rate = symbol_rate;
    }

    void forecast(int, gr_vector_int& required) override { required[0] = !has_backlog(); }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (const auto result = serve(room, outputs))
            return *result;

        const uint64_t first = nitems_read(0);
        const size_t known = d_read_until == first + 1;
        size_t count = known;
        const bool can_take = size_t(available[0]) > known && !d_queue.full();
        if (d_queue.has_result() || (!can_take && d_queue.work()))
            deliver_frame();
        else if (can_take)
            count += take_symbols(static_cast<const gr_complex*>(inputs[0]) + known, first + known,
                                  size_t(available[0]) - known);

        // The scheduler calls a block without outputs only while it has input. So the last symbol
        // that was read stays there until every frame is out.
        const size_t kept = !d_pending.empty() && count > 0;
        d_read_until = kept ? first + count : 0;
        consume(0, int(count - kept));
        return 0;
    }

    bool stop() override
    {
        while (!d_pending.empty())
            if (d_queue.work())
                deliver_frame();
        drain();
        // A transmission may be over before the margins are known.
        const auto last = d_status.scheme ? d_schemes.find(*d_status.scheme) : d_schemes.end();
        if (last != d_schemes.end() && last->second->decoder && ended_by_itself(*this)) {
            last->second->decoder->meter.finish();
            const std::lock_guard lock(d_mutex);
            d_margins = last->second->decoder->meter.margins_db();
        }
        publish();
        return true;
    }

private:
    struct metered_decoder : selective_decoder {
        explicit metered_decoder(const scheme::sptr& description)
            : selective_decoder(description, packet_bits(*description)),
              meter(description, packet_bits(*description), information())
        {
        }

        margin_meter meter;
    };

    struct known_scheme {
        scheme::sptr description;
        std::vector<packet_layout> layouts;
        std::shared_ptr<metered_decoder> decoder; // made when first heard
        uint32_t delivered;                       // the layers with a good packet in its last frame
    };

    struct pending_frame {
        std::shared_ptr<known_scheme> known;
        uint32_t identity;
        uint64_t counter;
    };

    void add_scheme(const scheme::sptr& description)
    {
        d_schemes.try_emplace(description->identity(),
                              std::make_shared<known_scheme>(known_scheme{
                                  description, packet_layouts(*description), nullptr, 0}));
    }

    void publish()
    {
        const pmt::pmt_t margins = pmt::make_vector(d_margins.size(), pmt::PMT_NIL);
        for (size_t i = 0; i < d_margins.size(); i++)
            pmt::vector_set(margins, i, pmt::from_double(d_margins[i]));
        publish_status(pmt::dict_add(d_sync, pmt::mp("margin_db"), margins), true);
    }

    /// Takes the symbols up to the next frame, or to the end of this one, and returns how many.
    size_t take_symbols(const gr_complex* symbols, uint64_t first, size_t count)
    {
        get_tags_in_range(d_tags, 0, first, first + count, keys().frame);
        for (const auto& tag : d_tags) {
            if (tag.offset == first)
                begin_frame(tag);
            else
                count = std::min<size_t>(count, tag.offset - first);
        }
        if (!d_current)
            return count;
        const size_t length = d_current->description->frame_symbols();
        count = std::min(count, length - d_collected);
        d_symbols.resize(length);
        std::copy_n(symbols, count, &d_symbols[d_collected]);
        d_collected += count;
        get_tags_in_range(d_tags, 0, first, first + count, keys().reliability);
        for (const auto& tag : d_tags)
            d_reliabilities.read(tag);
        if (d_collected == length)
            submit_frame();
        return count;
    }

    void begin_frame(const gr::tag_t& tag)
    {
        d_current = nullptr;
        d_collected = 0;
        d_reliabilities.clear();
        d_start = tag.offset;
        std::vector<gr::tag_t> noise;
        get_tags_in_range(noise, 0, tag.offset, tag.offset + 1, keys().n0);
        if (!pmt::is_dict(tag.value) || noise.empty() || !pmt::is_real(noise[0].value))
            return;
        d_n0 = pmt::to_double(noise[0].value);
        d_counter = frame_field(tag, "counter").value_or(0);
        d_identity = static_cast<uint32_t>(frame_field(tag, "scheme").value_or(0));
        if (d_learner && !d_schemes.count(d_identity))
            learn_scheme(tag.offset);

        const std::lock_guard lock(d_mutex);
        const double esn0_db = -10 * std::log10(d_n0);
        if (std::isfinite(esn0_db)) {
            const double mean = d_status.esn0_db.value_or(0);
            d_status.esn0_db = mean + (esn0_db - mean) / double(++d_estimates);
        }
        const auto found = d_schemes.find(d_identity);
        if (found != d_schemes.end() &&
            frame_field(tag, "symbols") == found->second->description->frame_symbols()) {
            d_current = found->second;
        } else {
            d_status.frames_unknown++;
            d_status.unknown_scheme = d_identity;
        }
    }

    void learn_scheme(uint64_t offset)
    {
        std::vector<gr::tag_t> tags;
        get_tags_in_range(tags, 0, offset, offset + 1, keys().scheme_description);
        const auto lesson =
            tags.empty() ? std::nullopt : d_learner->learn(d_identity, tags[0].value);
        if (!lesson)
            return;
        if (lesson->forgotten)
            d_schemes.erase(*lesson->forgotten);
        add_scheme(lesson->learned);
        const std::lock_guard lock(d_mutex);
        if (d_status.unknown_scheme == d_identity)
            d_status.unknown_scheme.reset();
    }

    void submit_frame()
    {
        std::shared_ptr<known_scheme> known = std::exchange(d_current, nullptr);
        if (!known->decoder)
            known->decoder = std::make_shared<metered_decoder>(known->description);
        const float* reliabilities = d_reliabilities.take(d_start, d_symbols.size());
        known->decoder->meter.add(float(d_n0), reliabilities, d_symbols.size());
        d_queue.push(known->decoder, d_symbols, float(d_n0), reliabilities, known->delivered,
                     d_shedder.limit());
        d_pending.push_back({std::move(known), d_identity, d_counter});
    }

    void deliver_frame()
    {
        const auto [known, identity, counter] = d_pending.front();
        d_pending.pop_front();
        const uint64_t gap = counter - std::exchange(d_next_counter, counter + 1);
        const uint64_t missed = d_status.scheme == identity && gap < max_counter_gap ? gap : 0;

        const decoding_queue::frame& frame = d_queue.pop(std::exchange(known->delivered, 0));
        show_frame(known->description, frame.seen.symbols, frame.seen.reliabilities, frame.layers);
        unsigned highest = 0;
        for (unsigned i = 0; i < frame.layers.size(); i++) {
            const packet_layout& layout = known->layouts[i];
            if (missed > 0)
                count_lost(i + 1, layout, missed, false);
            if (frame.layers[i].empty()) {
                count_lost(i + 1, layout, 1, !(frame.shed >> i & 1));
                continue;
            }
            highest = i + 1;
            if (receive(i + 1, layout, frame.layers[i].data()) > 0)
                known->delivered |= 1u << i;
        }
        if (d_symbol_rate > 0)
            d_shedder.add({steady_seconds(), frame.seconds, air_time(frame.seen.count), highest,
                           unsigned(frame.layers.size())});

        const std::lock_guard lock(d_mutex);
        d_margins = known->decoder->meter.margins_db();
        d_shed = frame.shed;
        for (size_t i = 0; i < d_frames_shed.size(); i++)
            d_frames_shed[i] += frame.shed >> i & 1;
        d_status.frames++;
        d_status.frames_missed += missed;
        d_status.scheme = identity;
    }

    /// Until the synchronizer has named the waveform, the longest that any takes.
    double air_time(size_t payload_symbols) const
    {
        const pmt::pmt_t heard = pmt::dict_ref(d_sync, pmt::mp("waveform"), pmt::PMT_NIL);
        size_t length = payload_symbols;
        for (const phy::waveform& each : phy::waveforms())
            if (!pmt::is_symbol(heard) || pmt::symbol_to_string(heard) == each.name)
                length = std::max(length, each.frame_length(payload_symbols));
        return double(length) / d_symbol_rate;
    }

    std::map<uint32_t, std::shared_ptr<known_scheme>> d_schemes;
    std::optional<scheme_learner> d_learner;
    std::vector<gr::tag_t> d_tags;
    pmt::pmt_t d_sync = pmt::make_dict();

    // The frame being collected.
    std::shared_ptr<known_scheme> d_current;
    std::vector<gr_complex> d_symbols;
    size_t d_collected = 0;
    reliability_tags d_reliabilities;
    uint64_t d_start = 0;
    double d_n0 = 0;
    uint64_t d_counter = 0;
    uint32_t d_identity = 0;

    // The frames being decoded.
    decoding_queue d_queue{decoding_threads()};
    std::deque<pending_frame> d_pending;
    uint64_t d_read_until = 0;
    load_shedder d_shedder;
    double d_symbol_rate = 0;

    uint64_t d_next_counter = 0;
    uint64_t d_estimates = 0;
    mutable std::mutex d_mutex;
    receive_status d_status;
    std::vector<double> d_margins; // by layer of the last scheme decoded
    uint32_t d_shed = 0;
    std::array<uint64_t, scheme::max_layers> d_frames_shed{};
};

} // namespace

frame_decoder::sptr frame_decoder::make(std::vector<scheme::sptr> schemes, destination where)
{
    return gnuradio::make_block_sptr<frame_decoder_block>(schemes, std::move(where));
}

} // namespace gr::uep
