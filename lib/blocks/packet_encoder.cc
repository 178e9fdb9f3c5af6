// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/packet_encoder.h>

#include "blocks/layer_ports.h"
#include "blocks/scheduling.h"
#include "io/payload_sources.h"
#include "transport/multiplexer.h"

#include <gnuradio/io_signature.h>

#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>

namespace gr::uep
{

namespace
{

using namespace std::chrono_literals;

gr::io_signature::sptr byte_ports(size_t count)
{
    return gr::io_signature::make(int(count), int(count), count ? 1 : 0);
}

class packet_encoder_block : public packet_encoder
{
public:
    packet_encoder_block(const scheme& description, std::vector<payload> payloads, double repeat,
                         bool live)
        : gr::block("packet_encoder", byte_ports(0), byte_ports(description.layers())),
          d_sources(packet_layouts(description), std::move(payloads), repeat, live),
          d_frames(packet_layouts(description), d_sources.layers, live),
          d_rescued(d_sources.streams.size())
    {
        set_input_signature(byte_ports(d_sources.streams.size()));
        set_tag_propagation_policy(TPP_DONT);
        size_t most_bits = 0;
        for (const auto& layout : d_frames.layouts())
            most_bits = std::max(most_bits, layout.frame_bits());
        set_output_multiple(int(most_bits));
        // Idle fill occupies whatever buffer there is, and new data waits behind it.
        const auto page = size_t(::sysconf(_SC_PAGESIZE));
        set_max_output_buffer(long(chunks_for(2 * most_bits, page) * page));
        // It sets its own pace while it waits. The default rest is a quarter of a second.
        set_blkd_input_timer_value(0);

        for (unsigned layer = 1; layer <= description.layers(); layer++) {
            d_ports.push_back(layer_port(layer));
            message_port_register_in(d_ports.back());
            set_msg_handler(d_ports.back(), [this, layer](const auto& pdu) { take(layer, pdu); });
        }
        set_msg_handler(d_system_port, [this](const auto&) { d_senders_ended++; });
    }

    // Messages skip the scheduler's queue, which has no bound.
    void post(pmt::pmt_t port, pmt::pmt_t message) override
    {
        const auto found = std::find(d_ports.begin(), d_ports.end(), port);
        if (found != d_ports.end())
            take(unsigned(found - d_ports.begin()) + 1, message);
        else if (port == d_system_port)
            d_senders_ended++;
        else
            gr::block::post(port, message);
    }

    bool send(unsigned layer, const uint8_t* bytes, size_t size) override
    {
        if (!d_sources.pdus.count(layer))
            throw std::invalid_argument("layer " + std::to_string(layer) + " does not carry PDUs");
        return d_sources.pdus.at(layer)->push({bytes, size});
    }

    void finish() override
    {
        for (const auto& [layer, queue] : d_sources.pdus)
            queue->end();
    }

    transmit_status status() const override
    {
        const std::lock_guard lock(d_mutex);
        transmit_status current = d_frames.status();
        current.error = d_error;
        return current;
    }

    // unlock() calls this when every thread has stopped, just before it empties the buffers. Bytes
    // lost there would leave no gap in the stream's positions, so nobody would count them.
    bool check_topology(int, int) override
    {
        for (unsigned i = 0; i < d_rescued.size(); i++) {
            const input_state input = peek_input(*this, i);
            if (input.count == 0)
                continue;
            const auto* bytes = static_cast<const uint8_t*>(input.items);
            d_rescued[i].insert(d_rescued[i].end(), bytes, bytes + input.count);
            consume(int(i), int(input.count));
        }
        return true;
    }

    // After unlock(), the senders that had ended say so again.
    bool start() override
    {
        d_senders_ended = 0;
        return true;
    }

    // No input is required: one layer's silence must not hold up the others.
    void forecast(int, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), 0);
    }

    int general_work(int, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (d_sources.just_in_time && has_unread_output(*this)) {
            // Nothing wakes a block when its outputs run empty. This looks often at any frame rate.
            const auto waited = multiplexer::clock::now() - d_last_frame;
            pause_briefly(std::clamp<std::chrono::nanoseconds>(waited / 8, 20us, 2ms));
            return 0;
        }
        switch (next_frame(available, inputs, outputs)) {
        case multiplexer::action::stop:
            return WORK_DONE;
        case multiplexer::action::wait:
            pause_briefly();
            return 0;
        case multiplexer::action::send:
            break;
        }
        d_last_frame = multiplexer::clock::now();
        for (size_t i = 0; i < outputs.size(); i++)
            produce(int(i), int(d_frames.layouts()[i].frame_bits()));
        return WORK_CALLED_PRODUCE;
    }

private:
    multiplexer::action next_frame(const gr_vector_int& available,
                                   const gr_vector_const_void_star& inputs,
                                   const gr_vector_void_star& outputs)
    {
        const std::lock_guard lock(d_mutex);
        // Each connection reports its end once, without saying which layer it fed.
        if (d_senders_ended >= d_sources.pdus.size() && d_senders_ended >= d_senders.count())
            finish();
        for (size_t i = 0; i < inputs.size(); i++) {
            stream_source& stream = *d_sources.streams[i];
            auto& rescued = d_rescued[i];
            rescued.erase(rescued.begin(),
                          rescued.begin() + long(stream.write({rescued.data(), rescued.size()})));
            if (!rescued.empty())
                continue;
            const byte_span bytes{static_cast<const uint8_t*>(inputs[i]), size_t(available[i])};
            const size_t taken = stream.write(bytes);
            consume(int(i), int(taken));
            stream.note_upstream(bytes.size - taken);
            if (input_has_ended(*this, unsigned(i)))
                stream.end();
        }
        try {
            const auto next = d_frames.poll(multiplexer::clock::now());
            report_files(next == multiplexer::action::stop);
            if (next == multiplexer::action::send) {
                uint8_t* layers[scheme::max_layers];
                for (size_t i = 0; i < outputs.size(); i++)
                    layers[i] = static_cast<uint8_t*>(outputs[i]);
                d_frames.write_frame(layers);
                report_fast_sources();
            }
            return next;
        } catch (const std::runtime_error& failure) {
            d_error = failure.what();
            return multiplexer::action::stop;
        }
    }

    void report_files(bool last_time)
    {
        const auto now = multiplexer::clock::now();
        if (now < d_next_report && !last_time)
            return;
        d_next_report = now + std::chrono::milliseconds(200);
        const auto layers = d_frames.status().layers;
        d_file_warnings.resize(layers.size());
        for (size_t i = 0; i < layers.size(); i++) {
            const std::string& warning = layers[i].file_warning;
            if (std::exchange(d_file_warnings[i], warning) != warning && !warning.empty())
                d_logger->warn("layer {}: {}", i + 1, warning);
        }
    }

    void report_fast_sources()
    {
        for (const auto& [layer, plan] : d_sources.plans) {
            if (d_reported[layer - 1] || !d_sources.layers[layer - 1]->status().too_fast)
                continue;
            d_reported[layer - 1] = true;
            d_logger->warn(
                "the source of layer {} is too fast: at {:g} ksymbol/s the layer carries "
                "{:g} kbit/s; lower the source's bit rate, if it is live",
                layer, plan.symbol_rate / 1e3, std::floor(plan.bit_rate / 100) / 10);
        }
    }

    void take(unsigned layer, const pmt::pmt_t& message)
    {
        pdu_source* queue = d_sources.pdus.count(layer) ? d_sources.pdus.at(layer).get() : nullptr;
        const pmt::pmt_t data = pmt::is_pair(message) ? pmt::cdr(message) : message;
        if (queue && pmt::is_u8vector(data)) {
            size_t size = 0;
            const uint8_t* bytes = pmt::u8vector_elements(data, size);
            queue->push({bytes, size});
            return;
        }
        if (queue)
            queue->count_drop();
        if (!d_warned.exchange(true))
            d_logger->warn(queue ? "dropping a message that is not a PDU of bytes"
                                 : "dropping a message for a layer that is not set to carry PDUs");
    }

    mutable std::mutex d_mutex;
    const payload_sources d_sources;
    multiplexer d_frames;
    std::vector<std::vector<uint8_t>> d_rescued; // by input
    multiplexer::clock::time_point d_last_frame;
    std::array<bool, scheme::max_layers> d_reported{};
    std::string d_error;
    std::vector<pmt::pmt_t> d_ports;
    message_connections d_senders{*this};
    std::atomic<size_t> d_senders_ended{0};
    multiplexer::clock::time_point d_next_report;
    std::vector<std::string> d_file_warnings; // the latest logged, by layer
    std::atomic<bool> d_warned{false};
};

} // namespace

packet_encoder::sptr packet_encoder::make(scheme::sptr description, std::vector<payload> payloads,
                                          double repeat, bool live)
{
    return gnuradio::make_block_sptr<packet_encoder_block>(*description, std::move(payloads),
                                                           repeat, live);
}

} // namespace gr::uep
