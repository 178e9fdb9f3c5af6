// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/delivery.h"

#include <algorithm>
#include <stdexcept>

namespace gr::uep
{

// Five seconds at 25 Mbit/s.
constexpr size_t disk_backlog = 16 << 20;
constexpr float quality_smoothing = 0.25f;

delivery::delivery(destination where) : d_where(std::move(where)), d_layers(scheme::max_layers)
{
    if (!d_where.folder.empty()) {
        d_folder.emplace(d_where.folder, d_where.max_bytes, d_where.max_files);
        for (unsigned i = 0; i < d_layers.size(); i++)
            d_layers[i].files = std::make_unique<file_assembler>(*d_folder, i + 1);
        d_disk.emplace(disk_backlog);
    }
    for (const auto& [layer, path] : d_where.pipes) {
        if (layer < 1 || layer > scheme::max_layers)
            throw std::invalid_argument("there is no layer " + std::to_string(layer));
        d_layers[layer - 1].pipe = std::make_unique<pipe_sink>(layer, path);
    }
}

delivery::arrivals delivery::receive(unsigned layer, const packet_layout& layout,
                                     const uint8_t* bits)
{
    const auto bytes = std::make_shared<std::vector<uint8_t>>(layout.frame_bytes());
    layout.from_bits(bits, bytes->data());

    layer_state& state = d_layers[layer - 1];
    arrivals found;
    std::vector<packet> file_packets;
    bool stream_ends = false;
    for (size_t index = 0; index < layout.packets(); index++) {
        const size_t size = layout.packet_size();
        const auto received = parse_packet({bytes->data() + index * size, size});
        if (!received)
            continue;
        found.good_packets++;
        const packet_kind kind = received->header.kind;
        if (kind == packet_kind::manifest || kind == packet_kind::chunk) {
            file_packets.push_back(*received);
        } else if (kind == packet_kind::pdu) {
            state.pdus.add(*received, found.pdus);
        } else if (kind == packet_kind::stream) {
            const auto piece = state.stream.add(*received);
            if (!piece)
                continue;
            if (piece->lost_before > 0 && piece->bytes.size > 0)
                found.gaps.emplace_back(found.stream.size(), piece->lost_before);
            found.stream.insert(found.stream.end(), piece->bytes.data,
                                piece->bytes.data + piece->bytes.size);
            stream_ends = piece->ends;
        }
    }

    {
        const std::lock_guard lock(d_mutex);
        count(layer, found.good_packets, layout.packets() - found.good_packets, false);
        layer_status& status = status_of(layer);
        status.pdus += found.pdus.size();
        if (const auto& on_air = state.stream.status()) {
            if (!status.stream)
                status.stream = stream_status{};
            status.stream->bytes = on_air->bytes;
            status.stream->bytes_lost = on_air->bytes_lost;
            status.stream->ended = on_air->ended;
        }
    }
    route_stream(layer, found.stream, stream_ends);
    if (d_disk && !file_packets.empty())
        d_disk->post(bytes->size(), [this, layer, bytes, packets = std::move(file_packets)] {
            store_files(layer, packets); // which point into `bytes`
        });
    return found;
}

void delivery::route_stream(unsigned layer, const std::vector<uint8_t>& bytes, bool ends)
{
    pipe_sink* pipe = d_layers[layer - 1].pipe.get();
    const bool has_port = layer <= d_where.streams;
    if (!bytes.empty()) {
        if (pipe && d_where.live && pipe->worker().full()) {
            const std::lock_guard lock(d_mutex);
            status_of(layer).stream->bytes_dropped += bytes.size();
        } else if (pipe) {
            pipe->write(bytes);
        } else if (d_disk && !has_port) {
            d_disk->post(bytes.size(), [this, layer, bytes] { store_stream(layer, bytes); });
        }
    }
    if (pipe && ends)
        pipe->end();
}

void delivery::store_files(unsigned layer, const std::vector<packet>& packets)
{
    file_assembler& files = *d_layers[layer - 1].files;
    const auto update_status = [&] {
        folder_status current = files.status();
        const std::lock_guard lock(d_mutex);
        status_of(layer).folder = std::move(current);
    };
    for (const packet& received : packets) {
        if (const auto path = files.add(received)) {
            update_status(); // now, since the next packet may fail
            if (d_where.on_file)
                d_where.on_file(layer, *path);
        }
    }
    update_status();
}

void delivery::store_stream(unsigned layer, const std::vector<uint8_t>& bytes)
{
    const bool stored = d_folder->append_stream(layer, {bytes.data(), bytes.size()});
    const std::lock_guard lock(d_mutex);
    stream_status& status = *status_of(layer).stream;
    status.path = d_folder->stream_path(layer);
    status.bytes_dropped += stored ? 0 : bytes.size();
}

void delivery::count_lost(unsigned layer, uint64_t packets, bool skipped)
{
    const std::lock_guard lock(d_mutex);
    count(layer, 0, packets, skipped);
}

void delivery::count(unsigned layer, uint64_t good, uint64_t lost, bool skipped)
{
    layer_status& status = status_of(layer);
    const float share = float(good) / float(std::max<uint64_t>(good + lost, 1));
    const bool first = status.packets_ok + status.packets_lost == 0;
    status.quality += (first ? 1 : quality_smoothing) * (share - status.quality);
    status.packets_ok += good;
    status.packets_lost += lost;
    status.skipped = skipped;
}

layer_status& delivery::status_of(unsigned layer)
{
    d_status.resize(std::max<size_t>(d_status.size(), layer));
    return d_status[layer - 1];
}

void delivery::end()
{
    for (const auto& state : d_layers)
        if (state.pipe)
            state.pipe->end();
}

bool delivery::full() const
{
    const auto blocked = [](const auto& state) {
        return state.pipe && state.pipe->worker().full();
    };
    return (d_disk && d_disk->full()) ||
           (!d_where.live && std::any_of(d_layers.begin(), d_layers.end(), blocked));
}

bool delivery::pipes_idle() const
{
    return std::all_of(d_layers.begin(), d_layers.end(), [](const auto& state) {
        return !state.pipe || state.pipe->worker().idle();
    });
}

std::string delivery::error() const
{
    std::string first = d_disk ? d_disk->error() : "";
    for (const auto& state : d_layers)
        if (first.empty() && state.pipe)
            first = state.pipe->worker().error();
    return first;
}

std::vector<layer_status> delivery::status() const
{
    const std::lock_guard lock(d_mutex);
    return d_status;
}

} // namespace gr::uep
