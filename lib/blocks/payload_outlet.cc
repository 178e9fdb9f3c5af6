// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/payload_outlet.h"

#include "blocks/layer_ports.h"
#include "blocks/scheduling.h"

#include <gnuradio/io_signature.h>

#include <algorithm>

namespace gr::uep
{

using namespace std::chrono_literals;

gr::io_signature::sptr payload_outlet::signature(const destination& where)
{
    if (where.streams > scheme::max_layers)
        throw std::invalid_argument("there are more stream outputs than any scheme has layers");
    return gr::io_signature::make(int(where.streams), int(where.streams), where.streams ? 1 : 0);
}

payload_outlet::payload_outlet(destination where)
    : d_backlogs(where.streams),
      d_delivery(std::move(where),
                 [this](unsigned layer, const arrivals& found) { pass_on(layer, found); })
{
    set_tag_propagation_policy(TPP_DONT);
    message_port_register_out(pmt::mp("status"));
    for (unsigned layer = 1; layer <= scheme::max_layers; layer++) {
        d_ports.push_back(layer_port(layer));
        message_port_register_out(d_ports.back());
    }
}

void payload_outlet::pass_on(unsigned layer, const arrivals& found)
{
    if (!pmt::is_null(message_subscribers(d_ports[layer - 1])))
        d_delivery.keep_going();
    for (const auto& pdu : found.pdus) {
        const auto facts = pmt::dict_add(pmt::make_dict(), pmt::mp("layer"), pmt::from_long(layer));
        message_port_pub(d_ports[layer - 1], pmt::cons(facts, pmt::init_u8vector(pdu.size(), pdu)));
    }
    if (layer > d_backlogs.size())
        return;
    backlog& waiting = d_backlogs[layer - 1];
    if (waiting.sent == waiting.bytes.size())
        waiting = {};
    for (const auto& [index, lost] : found.gaps)
        waiting.gaps.emplace_back(waiting.bytes.size() + index, lost);
    waiting.bytes.insert(waiting.bytes.end(), found.stream.begin(), found.stream.end());
}

bool payload_outlet::has_unsent_bytes() const
{
    return std::any_of(d_backlogs.begin(), d_backlogs.end(),
                       [](const backlog& waiting) { return waiting.sent < waiting.bytes.size(); });
}

bool payload_outlet::frames_have_ended() const { return input_has_ended(*this); }

std::optional<int> payload_outlet::serve_outputs(int room, gr_vector_void_star& outputs)
{
    if (has_unsent_bytes()) {
        for (size_t i = 0; i < d_backlogs.size(); i++) {
            backlog& waiting = d_backlogs[i];
            const size_t count = std::min(size_t(room), waiting.bytes.size() - waiting.sent);
            std::copy_n(waiting.bytes.data() + waiting.sent, count,
                        static_cast<uint8_t*>(outputs[i]));
            for (const auto& [index, lost] : waiting.gaps)
                if (index >= waiting.sent && index < waiting.sent + count)
                    add_item_tag(i, nitems_written(i) + index - waiting.sent, pmt::mp("lost_bytes"),
                                 pmt::from_uint64(lost));
            waiting.sent += count;
            produce(int(i), int(count));
        }
        return WORK_CALLED_PRODUCE;
    }
    if (!d_delivery.error().empty())
        return WORK_DONE;
    if (must_flush()) {
        d_delivery.flush();
        return 0;
    }
    if (!d_delivery.full())
        return std::nullopt;
    pause_briefly();
    return 0;
}

void payload_outlet::publish_status(const pmt::pmt_t& base, bool forced)
{
    const auto now = std::chrono::steady_clock::now();
    if (!forced && now - d_published < 100ms)
        return;
    d_published = now;

    // Plain vectors, because pmt.to_python cannot convert a u64vector.
    const auto layers = layer_statuses();
    const auto new_vector = [&] {
        return pmt::make_vector(layers.size(), pmt::PMT_NIL);
    };
    const auto good = new_vector(), lost = new_vector(), quality = new_vector();
    for (size_t i = 0; i < layers.size(); i++) {
        pmt::vector_set(good, i, pmt::from_uint64(layers[i].packets_ok));
        pmt::vector_set(lost, i, pmt::from_uint64(layers[i].packets_lost));
        pmt::vector_set(quality, i, pmt::from_double(layers[i].quality));
    }
    auto status = pmt::dict_add(base, pmt::mp("packets_ok"), good);
    status = pmt::dict_add(status, pmt::mp("packets_lost"), lost);
    status = pmt::dict_add(status, pmt::mp("quality"), quality);
    message_port_pub(pmt::mp("status"), status);
}

void payload_outlet::drain()
{
    // A block that was stopped does not wait for a stalled reader, even if its input had ended.
    if (ended_by_itself(*this))
        d_delivery.end_streams(stop_requested);
    d_delivery.drain();
}

} // namespace gr::uep
