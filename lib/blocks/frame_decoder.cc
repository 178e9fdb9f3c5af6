// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/frame_decoder.h>

#include "blocks/frame_tags.h"
#include "blocks/monitors.h"
#include "blocks/payload_outlet.h"
#include "blocks/scheduling.h"
#include "blocks/scheme_learner.h"
#include "channel/margin_meter.h"
#include "modem/selective_decoder.h"

#include <gnuradio/io_signature.h>

#include <algorithm>
#include <cmath>

namespace gr::uep
{

namespace
{

// A longer step of the frame counter is taken for another transmission, not for a loss.
constexpr uint64_t max_counter_gap = 1 << 20;

class frame_decoder_block : public frame_decoder, public payload_outlet, public frame_monitor
{
public:
    frame_decoder_block(const std::vector<scheme::sptr>& schemes, destination where)
        : gr::block("frame_decoder", gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    signature(where)),
          payload_outlet(std::move(where))
    {
        for (const auto& description : schemes)
            d_schemes.try_emplace(description->identity(),
                                  known_scheme{description, packet_layouts(*description), nullptr});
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
        return all;
    }

    void learn_schemes(scheme_reader reader) override { d_learner.emplace(std::move(reader)); }

    void forecast(int, gr_vector_int& required) override { required[0] = !has_backlog(); }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (const auto result = serve(room, outputs))
            return *result;

        // Take the symbols up to the next frame, or to the end of this one.
        const uint64_t first = nitems_read(0);
        size_t count = size_t(available[0]);
        get_tags_in_range(d_tags, 0, first, first + count, keys().frame);
        for (const auto& tag : d_tags) {
            if (tag.offset == first)
                begin_frame(tag);
            else
                count = std::min<size_t>(count, tag.offset - first);
        }
        if (d_current) {
            const size_t length = d_current->description->frame_symbols();
            count = std::min(count, length - d_symbols.size());
            const auto* symbols = static_cast<const gr_complex*>(inputs[0]);
            d_symbols.insert(d_symbols.end(), symbols, symbols + count);
            get_tags_in_range(d_tags, 0, first, first + count, keys().reliability);
            for (const auto& tag : d_tags)
                d_reliabilities.read(tag);
            if (d_symbols.size() == length)
                decode_frame(*std::exchange(d_current, nullptr));
        }
        consume(0, int(count));
        return 0;
    }

    bool stop() override
    {
        drain();
        // A transmission may be over before the margins are known.
        const auto last = d_status.scheme ? d_schemes.find(*d_status.scheme) : d_schemes.end();
        if (last != d_schemes.end() && last->second.decoder && ended_by_itself(*this)) {
            last->second.decoder->meter.finish();
            const std::lock_guard lock(d_mutex);
            d_margins = last->second.decoder->meter.margins_db();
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
        std::unique_ptr<metered_decoder> decoder; // made when first heard
    };

    void publish()
    {
        const pmt::pmt_t margins = pmt::make_vector(d_margins.size(), pmt::PMT_NIL);
        for (size_t i = 0; i < d_margins.size(); i++)
            pmt::vector_set(margins, i, pmt::from_double(d_margins[i]));
        publish_status(pmt::dict_add(d_sync, pmt::mp("margin_db"), margins), true);
    }

    void begin_frame(const gr::tag_t& tag)
    {
        d_current = nullptr;
        d_symbols.clear();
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
            frame_field(tag, "symbols") == found->second.description->frame_symbols()) {
            d_current = &found->second;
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
        d_schemes.try_emplace(
            d_identity, known_scheme{lesson->learned, packet_layouts(*lesson->learned), nullptr});
        const std::lock_guard lock(d_mutex);
        if (d_status.unknown_scheme == d_identity)
            d_status.unknown_scheme.reset();
    }

    void decode_frame(known_scheme& known)
    {
        if (!known.decoder)
            known.decoder = std::make_unique<metered_decoder>(known.description);
        const uint64_t gap = d_counter - d_next_counter;
        const uint64_t missed = d_status.scheme == d_identity && gap < max_counter_gap ? gap : 0;
        d_next_counter = d_counter + 1;

        const float* reliabilities = d_reliabilities.take(d_start, d_symbols.size());
        const auto& layers = known.decoder->decode(d_symbols.data(), d_n0, reliabilities);
        show_frame(known.description, d_symbols.data(), reliabilities, layers);
        for (unsigned i = 0; i < layers.size(); i++) {
            const packet_layout& layout = known.layouts[i];
            if (missed > 0)
                count_lost(i + 1, layout, missed, false);
            if (!layers[i])
                count_lost(i + 1, layout, 1, true);
            else if (receive(i + 1, layout, layers[i]) > 0)
                known.decoder->note_delivery(i);
        }
        known.decoder->meter.add(float(d_n0), reliabilities, d_symbols.size());

        const std::lock_guard lock(d_mutex);
        d_margins = known.decoder->meter.margins_db();
        d_status.frames++;
        d_status.frames_missed += missed;
        d_status.scheme = d_identity;
    }

    std::map<uint32_t, known_scheme> d_schemes;
    std::optional<scheme_learner> d_learner;
    std::vector<gr::tag_t> d_tags;
    pmt::pmt_t d_sync = pmt::make_dict();

    // The frame being collected.
    known_scheme* d_current = nullptr;
    std::vector<gr_complex> d_symbols;
    reliability_tags d_reliabilities;
    uint64_t d_start = 0;
    double d_n0 = 0;
    uint64_t d_counter = 0;
    uint32_t d_identity = 0;

    uint64_t d_next_counter = 0;
    uint64_t d_estimates = 0;
    mutable std::mutex d_mutex;
    receive_status d_status;
    std::vector<double> d_margins; // by layer of the last scheme decoded
};

} // namespace

frame_decoder::sptr frame_decoder::make(std::vector<scheme::sptr> schemes, destination where)
{
    return gnuradio::make_block_sptr<frame_decoder_block>(schemes, std::move(where));
}

} // namespace gr::uep
