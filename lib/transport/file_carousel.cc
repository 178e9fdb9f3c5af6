// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/file_carousel.h"

#include "codes/byte_order.h"

#include <algorithm>
#include <stdexcept>

namespace gr::uep
{

// A late receiver learns the name and size after at most this many chunks a manifest packet.
constexpr size_t manifest_interval = 128;
constexpr size_t chunks_read_at_once = 128;

file_carousel::file_carousel(const std::vector<named_file>& files, size_t body_size,
                             uint64_t passes)
    : d_chunk_size(body_size - file_id_size), d_passes(passes),
      d_buffer(chunks_read_at_once * d_chunk_size)
{
    if (files.empty())
        throw std::invalid_argument("a carousel needs at least one file");
    for (const auto& file : files)
        d_entries.push_back(describe(file));
}

file_carousel::entry file_carousel::describe(const named_file& file) const
{
    if (file.name.empty() || file.name.size() > max_name_size)
        throw std::invalid_argument("a file's name must have 1 to 255 bytes: " + file.name);

    if (chunks_for(file.content->size(), d_chunk_size) > max_file_chunks)
        throw std::invalid_argument(file.name + " is larger than the " +
                                    std::to_string(max_file_chunks * d_chunk_size) +
                                    " bytes that a file on its layer can have; split it");

    const manifest description{file.content->size(), file.content->checksum(), file.name};
    auto padded = serialize(description);
    padded.resize(chunks_for(padded.size(), d_chunk_size) * d_chunk_size);
    return {file.content, file_id(description), std::move(padded)};
}

uint64_t file_carousel::capacity(size_t body_size, uint64_t packets, size_t name_size)
{
    const size_t chunk_size = body_size - file_id_size;
    const uint64_t manifest_chunks = chunks_for(manifest_header_size + name_size, chunk_size);
    const uint64_t round = (manifest_interval + 1) * manifest_chunks;
    const uint64_t overhead =
        packets / round * manifest_chunks + std::min(packets % round, manifest_chunks);
    return (packets - overhead) * chunk_size;
}

supply file_carousel::poll(size_t)
{
    return d_passes != 0 && d_status.passes >= d_passes ? supply::finished : supply::plenty;
}

packet_header file_carousel::next(uint8_t* body)
{
    const entry& current = d_entries[d_current];
    const uint64_t chunks = chunks_for(current.content->size(), d_chunk_size);
    const size_t manifest_chunks = current.description.size() / d_chunk_size;
    write_big_endian(current.id, body, file_id_size);
    uint8_t* bytes = body + file_id_size;

    packet_header header;
    if (d_manifest_chunk < manifest_chunks) {
        std::copy_n(&current.description[d_manifest_chunk * d_chunk_size], d_chunk_size, bytes);
        header = {packet_kind::manifest, static_cast<uint32_t>(d_manifest_chunk++)};
    } else {
        read_chunk(*current.content, bytes);
        header = {packet_kind::chunk, static_cast<uint32_t>(d_chunk++)};
        if (d_chunk < chunks && d_chunk % (manifest_interval * manifest_chunks) == 0)
            d_manifest_chunk = 0;
    }
    if (d_manifest_chunk == manifest_chunks && d_chunk == chunks)
        next_file();
    return header;
}

void file_carousel::read_chunk(file_content& content, uint8_t* bytes)
{
    const uint64_t offset = d_chunk * d_chunk_size, left = content.size() - offset;
    if (d_chunk % chunks_read_at_once == 0)
        content.read(offset, d_buffer.data(), std::min<uint64_t>(d_buffer.size(), left));
    const size_t count = std::min<uint64_t>(d_chunk_size, left);
    std::copy_n(&d_buffer[d_chunk % chunks_read_at_once * d_chunk_size], count, bytes);
    d_status.bytes_sent += count;
}

void file_carousel::next_file()
{
    d_chunk = 0;
    d_manifest_chunk = 0;
    if (++d_current == d_entries.size()) {
        d_current = 0;
        d_status.passes++;
    }
}

} // namespace gr::uep
