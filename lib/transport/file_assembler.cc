// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/file_assembler.h"

#include "codes/byte_order.h"

#include <cinttypes>
#include <cstdio>

namespace gr::uep
{

// The largest file and a quarter more: 11 MB.
constexpr size_t max_pages = max_file_chunks / partial_file::page_chunks * 5 / 4;
constexpr size_t max_refused = 4096;

std::optional<std::string> file_assembler::add(const packet& received)
{
    if (received.body.size <= file_id_size)
        return std::nullopt;
    const uint64_t id = read_big_endian(received.body.data, file_id_size);
    if (d_finished.count(id) || d_refused.count(id))
        return std::nullopt;

    partial_file& file = find_or_start(id, received.body.size - file_id_size);
    const size_t pages = file.pages();
    const uint8_t* bytes = received.body.data + file_id_size;
    const bool allowed = received.header.kind == packet_kind::manifest
                             ? file.add_manifest(received.header.position, bytes)
                             : file.add_chunk(received.header.position, bytes);
    if (!allowed)
        refuse(id);
    else if (file.has_all_chunks())
        return finish(id, file);
    else if (file.pages() > pages || d_unfinished.size() > max_unfinished)
        make_room(id);
    return std::nullopt;
}

partial_file& file_assembler::find_or_start(uint64_t id, size_t chunk_size)
{
    // The same file under another scheme is cut differently.
    const auto found = d_unfinished.find(id);
    if (found != d_unfinished.end() && found->second.chunk_size() != chunk_size)
        d_unfinished.erase(found);
    return d_unfinished.try_emplace(id, d_store, id, chunk_size).first->second;
}

// Drops the files with the fewest chunks. Dropping the oldest would let a flood of new files, or
// a long carousel, push out every file before its next pass.
void file_assembler::make_room(uint64_t keep)
{
    while (d_unfinished.size() > 1) {
        size_t pages = 0;
        const std::pair<const uint64_t, partial_file>* least = nullptr;
        for (const auto& entry : d_unfinished) {
            pages += entry.second.pages();
            if (entry.first != keep && (!least || entry.second.chunks() < least->second.chunks()))
                least = &entry;
        }
        if (d_unfinished.size() <= max_unfinished && pages <= max_pages)
            return;
        d_unfinished.erase(uint64_t{least->first});
    }
}

std::optional<std::string> file_assembler::finish(uint64_t id, partial_file& file)
{
    const manifest& description = *file.description();
    file_store::draft* draft = d_store.admits(description.size) ? file.flush() : nullptr;
    if (draft)
        draft->resize(description.size);
    if (draft && draft->checksum() != description.checksum) {
        d_counts.corrupt++;
        d_unfinished.erase(id);
        return std::nullopt;
    }

    char mark[24];
    std::snprintf(mark, sizeof mark, "-%012" PRIx64, id);
    const auto name = draft ? draft->publish(d_layer, description, mark) : std::nullopt;
    if (!name) {
        refuse(id);
        return std::nullopt;
    }
    d_latest.push_back({*name, description.size, description.size, true});
    if (d_latest.size() > max_listed)
        d_latest.pop_front();
    d_counts.finished++;
    d_finished.insert(id);
    d_unfinished.erase(id);
    return name;
}

void file_assembler::refuse(uint64_t id)
{
    if (d_refused.size() == max_refused)
        d_refused.clear();
    d_refused.insert(id);
    d_unfinished.erase(id);
    d_counts.refused++;
}

folder_status file_assembler::status() const
{
    folder_status current = d_counts;
    current.files.assign(d_latest.begin(), d_latest.end());
    for (const auto& entry : d_unfinished)
        current.files.push_back(entry.second.status());
    return current;
}

} // namespace gr::uep
