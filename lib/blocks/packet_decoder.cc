// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/packet_decoder.h>

#include "blocks/frame_tags.h"
#include "blocks/payload_outlet.h"
#include "blocks/scheduling.h"

#include <gnuradio/io_signature.h>

#include <algorithm>

namespace gr::uep
{

namespace
{

class packet_decoder_block : public packet_decoder, public payload_outlet
{
public:
    packet_decoder_block(scheme::sptr description, destination where, unsigned layers)
        : gr::block("packet_decoder", gr::io_signature::make(int(layers), int(layers), 1),
                    signature(where)),
          payload_outlet(std::move(where)), d_scheme(std::move(description)),
          d_layouts(packet_layouts(*d_scheme)), d_identity(d_scheme->identity())
    {
        size_t most_bits = 0;
        for (unsigned i = 0; i < layers; i++) {
            d_bits.emplace_back(d_layouts[i].frame_bits());
            most_bits = std::max(most_bits, d_scheme->layer_bits()[i]);
        }
        // The scheduler sizes the input buffers from this rate, and they must hold a whole period.
        // A power of two keeps its floating-point test for enough input exact.
        uint64_t decimation = 1;
        while (2 * decimation <= most_bits)
            decimation *= 2;
        set_relative_rate(1, decimation);
    }

    receive_status status() const override
    {
        receive_status frames;
        frames.frames = d_frames;
        frames.frames_unknown = d_frames_unknown;
        frames.scheme = d_identity;
        frames.layers = payloads().status();
        frames.error = payloads().error();
        return frames;
    }

    // The inputs are read in step, since the scheduler ends a sink when any one of them is used up.
    void forecast(int, gr_vector_int& required) override
    {
        for (size_t i = 0; i < required.size(); i++)
            required[i] = has_backlog() ? 0 : int(d_scheme->layer_bits()[i]);
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (const auto result = serve_outputs(room, outputs))
            return *result;

        const auto& period_bits = d_scheme->layer_bits();
        size_t periods = periods_left_in_frame(size_t(available[0]));
        for (size_t i = 0; i < inputs.size(); i++)
            periods = std::min(periods, size_t(available[i]) / period_bits[i]);
        for (size_t i = 0; i < inputs.size(); i++) {
            std::copy_n(static_cast<const uint8_t*>(inputs[i]), periods * period_bits[i],
                        d_bits[i].data() + d_periods * period_bits[i]);
            consume(int(i), int(periods * period_bits[i]));
        }

        d_periods += periods;
        if (d_periods == d_scheme->frame_periods()) {
            d_periods = 0;
            if (d_foreign) {
                d_frames_unknown++;
                return 0;
            }
            for (unsigned i = 0; i < inputs.size(); i++)
                payloads().receive(i + 1, d_layouts[i], d_bits[i].data());
            d_frames++;
            publish_frames(false);
        }
        return 0;
    }

    // A new run, or unlock(), begins a new stream, and with it a new frame.
    bool start() override
    {
        if (nitems_read(0) == 0) {
            d_periods = 0;
            d_foreign = false;
        }
        return true;
    }

    bool stop() override
    {
        drain();
        publish_frames(true);
        return true;
    }

private:
    bool frames_have_ended() const override
    {
        for (unsigned i = 0; i < d_bits.size(); i++) {
            const input_state input = peek_input(*this, i);
            if (input.writer_done && input.count < d_scheme->layer_bits()[i])
                return true;
        }
        return false;
    }

    // A `frame` tag begins a frame, even if the one before is not complete.
    size_t periods_left_in_frame(size_t available)
    {
        const uint64_t first = nitems_read(0);
        std::vector<gr::tag_t> tags;
        get_tags_in_range(tags, 0, first, first + available, keys().frame);
        size_t until_next = SIZE_MAX;
        for (const auto& tag : tags) {
            const auto identity = frame_field(tag, "scheme");
            const size_t periods = (tag.offset - first) / d_scheme->layer_bits()[0];
            if (identity && periods > 0) {
                until_next = std::min(until_next, periods);
            } else if (identity) {
                d_periods = 0;
                d_foreign = *identity != d_identity;
            }
        }
        return std::min(until_next, d_scheme->frame_periods() - d_periods);
    }

    void publish_frames(bool forced)
    {
        publish_status(
            pmt::dict_add(pmt::make_dict(), pmt::mp("frames"), pmt::from_uint64(d_frames)), forced);
    }

    scheme::sptr d_scheme;
    std::vector<packet_layout> d_layouts;
    uint32_t d_identity;
    std::vector<std::vector<uint8_t>> d_bits;
    size_t d_periods = 0;
    bool d_foreign = false; // the present frame is of another scheme
    std::atomic<uint64_t> d_frames{0}, d_frames_unknown{0};
};

} // namespace

packet_decoder::sptr packet_decoder::make(scheme::sptr description, destination where,
                                          unsigned layers)
{
    if (layers > description->layers())
        throw std::invalid_argument("the scheme has " + std::to_string(description->layers()) +
                                    " layers, not " + std::to_string(layers));
    layers = layers ? layers : description->layers();
    return gnuradio::make_block_sptr<packet_decoder_block>(std::move(description), std::move(where),
                                                           layers);
}

} // namespace gr::uep
