// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/packet_encoder.h>

#include "blocks/frame_history.h"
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

class packet_encoder_block : public packet_encoder, public payload_counter
{
public:
    packet_encoder_block(const scheme& description, std::vector<payload> payloads, double repeat,
                         bool live)
        : gr::block("packet_encoder", byte_ports(0), byte_ports(description.layers())),
          d_sources(packet_layouts(description), std::move(payloads), repeat, live),
          d_frames(packet_layouts(description), d_sources.layers, live),
          d_inputs(d_sources.streams.size())
    {
        set_input_signature(byte_ports(d_sources.streams.size()));
        set_tag_propagation_policy(TPP_DONT);
        size_t most_bits = 0;
        for (const auto& layout : d_frames.layouts())
            most_bits = std::max(most_bits, layout.frame_bits());
        set_output_multiple(int(most_bits));
        // The buffers are kept small, since idle frames fill them and new data waits behind those.
        const auto page = size_t(::sysconf(_SC_PAGESIZE));
        set_max_output_buffer(long(chunks_for(2 * most_bits, page) * page));
        // The block pauses by itself while it has no data. The scheduler would add 0.25 s each
        // time.
        set_blkd_input_timer_value(0);

        // The scheduler runs these handlers even while the outputs are full, so its own queues,
        // which have no bound, stay short. PDUs wait in a pdu_source, which has one.
        for (unsigned layer = 1; layer <= description.layers(); layer++) {
            d_ports.push_back(layer_port(layer));
            message_port_register_in(d_ports.back());
            set_msg_handler(d_ports.back(), [this, layer](const auto& pdu) { take(layer, pdu); });
        }
        // GNU Radio's own handler would end the block as soon as the first sender has ended.
        set_msg_handler(d_system_port, [this](const auto&) { d_senders_ended++; });
    }

    bool send(unsigned layer, const uint8_t* bytes, size_t size) override
    {
        if (!d_sources.pdus.count(layer))
            throw std::invalid_argument("layer " + std::to_string(layer) + " does not carry PDUs");
        pdu_source& queue = *d_sources.pdus.at(layer);
        if (!d_finishing)
            return queue.push({bytes, size});
        queue.count_drop();
        return false;
    }

    void finish() override { d_finishing = true; }

    transmit_status status() const override
    {
        const std::lock_guard lock(d_mutex);
        transmit_status current = d_frames.status();
        current.error = d_error;
        return current;
    }

    // GNU Radio calls this before each run, while every thread is stopped. unlock() then empties
    // the buffers, so this is the last chance to copy the bytes that wait there. Their loss would
    // leave no gap in the stream's positions, and so nobody would count it.
    bool check_topology(int, int) override
    {
        for (unsigned i = 0; i < d_inputs.size(); i++) {
            const input_state input = peek_input(*this, i);
            const auto* bytes = static_cast<const uint8_t*>(input.items);
            d_inputs[i].unread.assign(bytes, bytes + input.count);
        }
        d_senders.before_connecting();
        return true;
    }

    bool start() override
    {
        for (auto& [unread, carried] : d_inputs) {
            carried.insert(carried.end(), unread.begin(), unread.end());
            unread.clear();
        }
        d_senders.after_connecting();
        // After unlock(), the senders that had ended say so again.
        d_senders_ended = 0;
        if (std::exchange(d_has_run, true))
            while (delete_head_nowait(d_system_port)) {
            }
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
            // Nothing wakes a block when its outputs run empty, so it polls, about 8 times a frame.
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
    struct saved_input {
        std::vector<uint8_t> unread;  // a copy of the buffer, from check_topology() to start()
        std::vector<uint8_t> carried; // from earlier runs, to be sent before any new input
    };

    multiplexer::action next_frame(const gr_vector_int& available,
                                   const gr_vector_const_void_star& inputs,
                                   const gr_vector_void_star& outputs)
    {
        const std::lock_guard lock(d_mutex);
        // Each connection reports its end once, without saying which layer it fed.
        if (d_finishing || d_senders_ended >= std::max(d_sources.pdus.size(), d_senders.count()))
            end_pdus();
        for (unsigned i = 0; i < inputs.size(); i++)
            read_input(i, {static_cast<const uint8_t*>(inputs[i]), size_t(available[i])});
        try {
            const auto next = d_frames.poll(multiplexer::clock::now());
            report_files(next == multiplexer::action::stop);
            if (next == multiplexer::action::send) {
                uint8_t* layers[scheme::max_layers];
                for (size_t i = 0; i < outputs.size(); i++)
                    layers[i] = static_cast<uint8_t*>(outputs[i]);
                d_frames.write_frame(layers);
                report_fast_sources();
                note_counts();
            }
            return next;
        } catch (const std::runtime_error& failure) {
            d_error = failure.what();
            return multiplexer::action::stop;
        }
    }

    void read_input(unsigned port, byte_span bytes)
    {
        stream_source& stream = *d_sources.streams[port];
        auto& carried = d_inputs[port].carried;
        carried.erase(carried.begin(),
                      carried.begin() + long(stream.write({carried.data(), carried.size()})));
        if (!carried.empty())
            return;
        const size_t taken = stream.write(bytes);
        consume(int(port), int(taken));
        stream.note_upstream(bytes.size - taken);
        if (input_has_ended(*this, port))
            stream.end();
    }

    /// Messages that were sent before the end may still be in the scheduler's queues.
    void end_pdus()
    {
        for (const auto& [layer, queue] : d_sources.pdus) {
            while (const pmt::pmt_t message = delete_head_nowait(d_ports[layer - 1]))
                take(layer, message);
            queue->end();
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

    void note_counts()
    {
        if (!frame_counts.is_wanted())
            return;
        std::vector<std::pair<uint64_t, uint64_t>> counts;
        for (const auto& layer : d_frames.status().layers)
            counts.emplace_back(layer.bytes_sent, layer.bytes_dropped);
        frame_counts.add(std::move(counts));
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
        if (!std::exchange(d_warned, true))
            d_logger->warn(queue ? "dropping a message that is not a PDU of bytes"
                                 : "dropping a message for a layer that is not set to carry PDUs");
    }

    mutable std::mutex d_mutex;
    const payload_sources d_sources;
    multiplexer d_frames;
    std::vector<saved_input> d_inputs;
    multiplexer::clock::time_point d_last_frame;
    std::array<bool, scheme::max_layers> d_reported{};
    std::string d_error;
    std::vector<pmt::pmt_t> d_ports;
    message_connections d_senders{*this};
    size_t d_senders_ended = 0;
    bool d_has_run = false;
    std::atomic<bool> d_finishing{false};
    multiplexer::clock::time_point d_next_report;
    std::vector<std::string> d_file_warnings; // the latest logged, by layer
    bool d_warned = false;
};

} // namespace

packet_encoder::sptr packet_encoder::make(scheme::sptr description, std::vector<payload> payloads,
                                          double repeat, bool live)
{
    return gnuradio::make_block_sptr<packet_encoder_block>(*description, std::move(payloads),
                                                           repeat, live);
}

} // namespace gr::uep
