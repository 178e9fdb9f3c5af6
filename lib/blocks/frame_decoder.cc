// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/frame_decoder.h>

#include "blocks/frame_tags.h"
#include "blocks/payload_outlet.h"
#include "blocks/scheduling.h"
#include "receiver/frame_receiver.h"
#include "receiver/journal.h"

#include <gnuradio/io_signature.h>

#include <algorithm>

namespace gr::uep
{

namespace
{

destination noting_files(destination where, std::shared_ptr<journal> events)
{
    where.on_file = [events, next = std::move(where.on_file)](unsigned layer,
                                                              const std::string& path) {
        events->note_file(layer, path);
        if (next)
            next(layer, path);
    };
    return where;
}

/// Cuts the tagged stream of symbols into frames for a frame_receiver.
class frame_decoder_block : public frame_decoder,
                            public journal_keeper,
                            public payload_outlet,
                            public frame_monitor
{
public:
    frame_decoder_block(const std::vector<scheme::sptr>& schemes, destination where)
        : gr::block("frame_decoder", gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    signature(where)),
          payload_outlet(noting_files(where, events)), d_can_wait(where.backlog && !where.live),
          d_receiver(schemes, payloads(), decoding_threads(), this)
    {
        message_port_register_in(pmt::mp("sync"));
        set_msg_handler(pmt::mp("sync"), [this](const pmt::pmt_t& status) { note_sync(status); });
    }

    receive_status status() const override { return d_receiver.status(); }
    void keep_pace(double symbol_rate) override { d_receiver.keep_pace(symbol_rate); }

    void learn_schemes(scheme_reader reader) override
    {
        d_receiver.schemes().set_reader(std::move(reader), stop_requested);
    }

    void forecast(int, gr_vector_int& required) override { required[0] = !has_backlog(); }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (const auto result = serve_outputs(room, outputs))
            return *result;

        // The scheduler calls a block without outputs only while it has input. So the last symbol
        // that was read is left unconsumed until every frame has been delivered.
        const uint64_t first = nitems_read(0);
        size_t read = d_read_until == first + 1;
        if (size_t(available[0]) > read && !d_receiver.full() && !d_receiver.has_decoded_frame())
            read += take_symbols(static_cast<const gr_complex*>(inputs[0]) + read, first + read,
                                 size_t(available[0]) - read);
        else
            decode();

        const size_t left = !d_receiver.idle() && read > 0;
        d_read_until = left ? first + read : 0;
        consume(0, int(read - left));
        return 0;
    }

    bool start() override
    {
        events->start();
        return true;
    }

    bool stop() override
    {
        // The synchronizer's last word on lock may have come after the scheduler's last look.
        while (const pmt::pmt_t status = delete_head_nowait(pmt::mp("sync")))
            note_sync(status);
        while (!d_receiver.idle())
            decode();
        drain();
        if (ended_by_itself(*this))
            d_receiver.finish_margins();
        publish();
        events->stop();
        return true;
    }

private:
    /// As frame_receiver::work(), and gives the journal the counts of a frame that is delivered.
    void decode()
    {
        const auto before = events->is_open() ? std::optional(status()) : std::nullopt;
        if (!d_receiver.work())
            return;
        const uint64_t start = d_submitted.front();
        d_submitted.pop_front();
        // A file that this frame finishes must be noted with it, however long the disk takes.
        while (before && d_can_wait && !payloads().folder_idle() &&
               pause_briefly(std::chrono::microseconds(50))) {
        }
        if (before)
            events->note_decoded(start, *before, status());
        else
            events->forget_frame(start);
    }

    std::vector<layer_status> layer_statuses() const override { return status().layers; }

    void note_sync(const pmt::pmt_t& status)
    {
        if (pmt::is_dict(status))
            d_sync = status;
        d_receiver.set_locked(
            !pmt::eq(pmt::dict_ref(d_sync, pmt::mp("locked"), pmt::PMT_T), pmt::PMT_F));
        const pmt::pmt_t waveform = pmt::dict_ref(d_sync, pmt::mp("waveform"), pmt::PMT_NIL);
        d_receiver.set_waveform(pmt::is_symbol(waveform) ? pmt::symbol_to_string(waveform) : "");
        publish();
    }

    void publish()
    {
        std::vector<double> margins_db;
        for (const layer_status& layer : layer_statuses())
            if (layer.margin_db)
                margins_db.push_back(*layer.margin_db);
        const pmt::pmt_t margins = pmt::make_vector(margins_db.size(), pmt::PMT_NIL);
        for (size_t i = 0; i < margins_db.size(); i++)
            pmt::vector_set(margins, i, pmt::from_double(margins_db[i]));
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
        if (d_missing == 0)
            return count;
        count = std::min(count, d_missing);
        std::copy_n(symbols, count, &d_symbols[d_symbols.size() - d_missing]);
        d_missing -= count;
        get_tags_in_range(d_tags, 0, first, first + count, keys().reliability);
        for (const auto& tag : d_tags)
            d_reliabilities.read(tag);
        if (d_missing == 0) {
            d_receiver.submit(d_symbols, d_reliabilities.take(d_start, d_symbols.size()));
            d_submitted.push_back(d_start);
        }
        return count;
    }

    void begin_frame(const gr::tag_t& tag)
    {
        d_missing = 0;
        d_reliabilities.clear();
        d_start = tag.offset;
        const pmt::pmt_t n0 = tag_value(tag.offset, keys().n0);
        if (!pmt::is_dict(tag.value) || !pmt::is_real(n0))
            return;
        frame_receiver::header header{uint32_t(frame_field(tag, "scheme").value_or(0)),
                                      frame_field(tag, "counter").value_or(0),
                                      size_t(frame_field(tag, "symbols").value_or(0)),
                                      pmt::to_double(n0)};
        const pmt::pmt_t description = tag_value(tag.offset, keys().scheme_description);
        if (pmt::is_u8vector(description)) {
            const std::vector<uint8_t> bytes = pmt::u8vector_elements(description);
            header.description.emplace(bytes.begin(), bytes.end());
        }
        header.new_transmission = frame_field(tag, "new_transmission").has_value();
        header.partial = frame_field(tag, "partial").has_value();
        if (d_receiver.begin_frame(header))
            d_symbols.resize(d_missing = header.symbols);
        else
            events->note_unknown_scheme(d_start, header.scheme);
    }

    /// PMT_NIL if the symbol at `offset` has no such tag.
    pmt::pmt_t tag_value(uint64_t offset, const pmt::pmt_t& key)
    {
        std::vector<gr::tag_t> tags;
        get_tags_in_range(tags, 0, offset, offset + 1, key);
        return tags.empty() ? pmt::PMT_NIL : tags[0].value;
    }

    const bool d_can_wait; // it reads a recording, and not a radio
    frame_receiver d_receiver;
    std::deque<uint64_t> d_submitted; // where each frame that awaits delivery began
    std::vector<gr::tag_t> d_tags;
    pmt::pmt_t d_sync = pmt::make_dict(); // the synchronizer's last status
    uint64_t d_read_until = 0;            // the offset after the unconsumed symbol, or 0

    // The frame being collected.
    std::vector<gr_complex> d_symbols;
    size_t d_missing = 0; // symbols still to come; 0 between frames
    reliability_tags d_reliabilities;
    uint64_t d_start = 0;
};

} // namespace

frame_decoder::sptr frame_decoder::make(std::vector<scheme::sptr> schemes, destination where)
{
    return gnuradio::make_block_sptr<frame_decoder_block>(schemes, std::move(where));
}

} // namespace gr::uep
