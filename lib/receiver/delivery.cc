// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/delivery.h"

#include "io/pipe_sink.h"
#include "io/udp_sink.h"

#include <algorithm>
#include <stdexcept>

namespace gr::uep
{

using namespace std::chrono_literals;

// The bytes that may wait for the disk. A radio cannot pause, so it gets five seconds at 25 Mbit/s.
// A recording can pause, and would fill a queue of any size, since it is faster than the disk.
constexpr size_t live_disk_backlog = 16 << 20;
constexpr size_t recorded_disk_backlog = 2 << 20;

delivery::delivery(destination where, listener on_arrival)
    : d_where(std::move(where)), d_on_arrival(std::move(on_arrival)), d_layers(scheme::max_layers)
{
    if (!d_where.folder.empty()) {
        d_folder.emplace(d_where.folder, d_where.max_bytes, d_where.max_files);
        d_folder->set_replaces(d_where.replace_files);
        if (d_where.clear_unfinished)
            d_folder->clear_drafts();
        for (unsigned i = 0; i < d_layers.size(); i++)
            d_layers[i].files =
                std::make_unique<set_assembler>(*d_folder, i + 1, d_where.trusted_keys);
        d_disk.emplace(d_where.live || !d_where.backlog ? live_disk_backlog
                                                        : recorded_disk_backlog);
    }
    for (const auto& [layer, path] : d_where.pipes) {
        if (layer < 1 || layer > scheme::max_layers)
            throw std::invalid_argument("there is no layer " + std::to_string(layer));
        auto& pipe = d_layers[layer - 1].pipe;
        if (is_udp_url(path))
            pipe = std::make_unique<udp_sink>(path);
        else
            pipe = std::make_unique<pipe_sink>(layer, path, d_where.live, d_where.backlog);
        pipe->set_only_output(!d_folder && d_where.streams == 0 && d_where.pipes.size() == 1);
    }
    d_only_pipes = !d_folder && d_where.streams == 0 && !d_where.pipes.empty();
}

void delivery::keep_going()
{
    d_only_pipes = false;
    for (const auto& state : d_layers)
        if (state.pipe)
            state.pipe->set_only_output(false);
}

size_t delivery::receive(unsigned layer, const packet_layout& layout, const uint8_t* bits)
{
    layer_state& state = d_layers[layer - 1];
    std::unique_lock lock(d_mutex);
    d_layers_heard = std::max(d_layers_heard, layer);
    const arrivals found = state.packets.receive(layout, bits);
    const bool stores_files = d_disk && !found.file_packets.empty();
    // The layer must not look idle while its first packets wait for the disk.
    if (stores_files && state.folder.files.empty() && state.folder.refused == 0 &&
        state.folder.untrusted == 0)
        state.folder.files.emplace_back();
    lock.unlock();

    d_flushed = false;
    pass_on(layer, found);
    if (stores_files)
        d_disk->post(found.frame->size(),
                     [this, layer, frame = found.frame, packets = found.file_packets] {
                         store_files(layer, packets);
                     });
    return found.good_packets;
}

void delivery::pass_on(unsigned layer, const arrivals& found)
{
    const bool has_port = layer <= d_where.streams;
    if (const auto& pipe = d_layers[layer - 1].pipe)
        pipe->write(found);
    else if (d_disk && !has_port && !found.stream.empty())
        d_disk->post(found.stream.size(), [this, layer, bytes = found.stream] {
            store_stream(layer, bytes);
            decode_files();
        });
    if (d_on_arrival)
        d_on_arrival(layer, found);
}

void delivery::store_files(unsigned layer, const std::vector<packet>& packets)
{
    set_assembler& files = *d_layers[layer - 1].files;
    for (const packet& received : packets) {
        if (const auto name = files.add(received))
            report_files(layer, name); // now, since the next packet may fail
        if (files.needed_room())
            for (const auto& other : d_layers)
                if (other.files.get() != &files && !other.files->has_work())
                    other.files->rest();
    }
    report_files(layer, std::nullopt);
    decode_files();
}

// Erasure decoding runs at the end of each job for the disk, and pauses as soon as another job
// waits. Decoding a gigabyte in one go would fill the backlog, and stall the radio.
void delivery::decode_files()
{
    for (unsigned layer = 1; layer <= d_layers.size(); layer++) {
        set_assembler& files = *d_layers[layer - 1].files;
        while (files.has_work() && !d_disk->has_waiting() && !d_disk->closing())
            report_files(layer, files.work());
    }
}

void delivery::report_files(unsigned layer, const std::optional<std::string>& finished)
{
    folder_status current = d_layers[layer - 1].files->status();
    {
        const std::lock_guard lock(d_mutex);
        d_layers[layer - 1].folder = std::move(current);
        for (unsigned i = 0; i < d_layers.size(); i++)
            d_layers[i].files_evicted = d_folder->evicted(i + 1);
    }
    if (finished && d_where.on_file)
        d_where.on_file(layer, d_folder->layer_path(layer) + "/" + *finished);
}

void delivery::store_stream(unsigned layer, const std::vector<uint8_t>& bytes)
{
    // Streams are not signed.
    const bool stored = d_where.trusted_keys.empty() &&
                        d_folder->append_stream(layer, {bytes.data(), bytes.size()});
    const std::lock_guard lock(d_mutex);
    d_layers[layer - 1].stream_path = d_folder->stream_path(layer);
    d_layers[layer - 1].bytes_dropped += stored ? 0 : bytes.size();
}

void delivery::count_lost(unsigned layer, const packet_layout& layout, uint64_t frames,
                          bool skipped)
{
    std::unique_lock lock(d_mutex);
    d_layers_heard = std::max(d_layers_heard, layer);
    const arrivals found = d_layers[layer - 1].packets.count_lost(layout, frames, skipped);
    lock.unlock();
    pass_on(layer, found);
}

void delivery::restart_quality()
{
    const std::lock_guard lock(d_mutex);
    for (layer_state& state : d_layers)
        state.packets.restart_quality();
}

void delivery::flush()
{
    d_flushed = true;
    for (unsigned layer = 1; layer <= d_layers.size(); layer++) {
        std::unique_lock lock(d_mutex);
        const arrivals found = d_layers[layer - 1].packets.finish();
        lock.unlock();
        pass_on(layer, found);
    }
}

void delivery::end_streams(const std::function<bool()>& stopping)
{
    flush();
    for (const auto& state : d_layers)
        if (state.pipe)
            state.pipe->finish();
    while (!pipes_idle() && error().empty() && !stopping())
        std::this_thread::sleep_for(2ms);
}

void delivery::drain()
{
    const auto deadline = std::chrono::steady_clock::now() + 300ms;
    while (!folder_idle() || (!pipes_idle() && std::chrono::steady_clock::now() < deadline))
        std::this_thread::sleep_for(1ms);
    for (const auto& state : d_layers)
        if (state.files)
            state.files->rest();
}

bool delivery::full() const
{
    return (d_disk && d_disk->full()) ||
           std::any_of(d_layers.begin(), d_layers.end(),
                       [](const auto& state) { return state.pipe && state.pipe->full(); });
}

bool delivery::pipes_idle() const
{
    return std::all_of(d_layers.begin(), d_layers.end(),
                       [](const auto& state) { return !state.pipe || state.pipe->idle(); });
}

std::string delivery::error() const
{
    std::string first = d_disk ? d_disk->error() : "";
    bool deserted = d_only_pipes;
    for (const auto& state : d_layers) {
        if (first.empty() && state.pipe)
            first = state.pipe->error();
        deserted = deserted && (!state.pipe || state.pipe->deserted());
    }
    if (first.empty() && deserted)
        return "cannot write the stream of layer " + std::to_string(d_where.pipes.begin()->first) +
               ": its reader has closed the pipe";
    return first;
}

std::vector<layer_status> delivery::status() const
{
    const std::lock_guard lock(d_mutex);
    std::vector<layer_status> layers;
    for (unsigned i = 0; i < d_layers_heard; i++) {
        layer_status& status = layers.emplace_back(d_layers[i].packets.status());
        status.folder = d_layers[i].folder;
        status.folder.evicted += d_layers[i].files_evicted;
        if (status.stream) {
            status.stream->bytes_dropped = d_layers[i].bytes_dropped;
            status.stream->path = d_layers[i].stream_path;
            if (const auto& pipe = d_layers[i].pipe) {
                status.stream->bytes_dropped = pipe->bytes_dropped();
                status.stream->reader_left = pipe->deserted();
            }
        }
    }
    return layers;
}

} // namespace gr::uep
