// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/multiplexer.h"

namespace gr::uep
{

// How long data waits for a slow source to fill its share of the frame.
constexpr std::chrono::milliseconds max_wait{250};

multiplexer::multiplexer(std::vector<packet_layout> layouts,
                         std::vector<std::shared_ptr<packet_source>> sources, bool live)
    : d_layouts(std::move(layouts)), d_sources(std::move(sources)), d_live(live)
{
}

multiplexer::action multiplexer::poll(clock::time_point now)
{
    size_t sources = 0, finished = 0, plenty = 0, some = 0;
    for (size_t i = 0; i < d_sources.size(); i++) {
        if (!d_sources[i])
            continue;
        const supply offered = d_sources[i]->poll(d_layouts[i].packets());
        sources++;
        finished += offered == supply::finished;
        plenty += offered == supply::plenty;
        some += offered == supply::some;
    }
    if (sources > 0 && finished == sources)
        return action::stop;
    if (d_live || finished + plenty == sources) {
        d_lagging = false;
        return action::send;
    }
    if (plenty + some == 0)
        return action::wait;
    if (!d_waiting_since)
        d_waiting_since = now;
    // Waiting for ever would deadlock with a program that writes to two layers' pipes: it may be
    // blocked on the full one while we wait for the empty one.
    if (now - *d_waiting_since >= max_wait || (d_lagging && plenty > 0)) {
        d_lagging = true;
        return action::send;
    }
    return action::wait;
}

void multiplexer::write_frame(uint8_t* const* layers)
{
    for (size_t i = 0; i < d_layouts.size(); i++) {
        const packet_layout& layout = d_layouts[i];
        d_bytes.assign(layout.frame_bytes(), 0);
        for (size_t index = 0; index < layout.packets(); index++) {
            uint8_t* bytes = &d_bytes[index * layout.packet_size()];
            uint8_t* body = bytes + packet_header_size;
            packet_header header = d_sources[i] ? d_sources[i]->next(body) : packet_header{};
            if (header.kind == packet_kind::idle) {
                // Identical idle frames would cause spectral lines.
                header.position = ++d_idle_packets;
                fill_pseudo_random(uint64_t{header.position} << 32, body, layout.body_size());
            }
            seal_packet(header, bytes, layout.packet_size());
        }
        layout.to_bits(d_bytes.data(), layers[i]);
    }
    d_frames++;
    d_waiting_since.reset();
}

transmit_status multiplexer::status() const
{
    transmit_status current;
    current.frames = d_frames;
    for (const auto& source : d_sources)
        current.layers.push_back(source ? source->status() : transmit_status::layer{});
    return current;
}

} // namespace gr::uep
