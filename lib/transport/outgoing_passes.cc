// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/outgoing_passes.h"

#include "util/byte_order.h"
#include "transport/file_signature.h"

#include <stdexcept>

namespace gr::uep
{

namespace
{

constexpr size_t chunks_read_at_once = 128;

/// How many times the manifest is sent in one pass.
uint64_t manifest_copies(uint64_t size, uint64_t chunks, uint64_t manifest_pieces)
{
    // With fewer copies, a receiver that already has enough pieces would too often still lack the
    // manifest.
    const uint64_t least = size >= 100'000 ? 6 : 1;
    return std::max(least, chunks_for(chunks, 128 * manifest_pieces));
}

const named_file& checked(const named_file& file, size_t chunk_size)
{
    if (file.name.empty() || file.name.size() > max_name_size)
        throw std::invalid_argument("a file's name must have 1 to 255 bytes: " + file.name);
    if (chunks_for(file.content->size(), chunk_size) > max_file_chunks)
        throw std::invalid_argument(file.name + " is larger than the " +
                                    std::to_string(max_file_chunks * chunk_size) +
                                    " bytes that a file on its layer can have; split it");
    return file;
}

} // namespace

outgoing_passes::outgoing_passes(named_file file, const file_format& format)
    : d_file(checked(file, format.body_size - file_id_size)),
      d_chunk_size(format.body_size - file_id_size),
      d_chunks(chunks_for(d_file.content->size(), d_chunk_size)),
      d_repair(*d_file.content, d_chunk_size, format.scratch)
{
    file_content& content = *d_file.content;
    const manifest description{content.size(), content.checksum(), d_file.name};
    d_id = file_id(description);
    d_manifest = serialize(description);
    const bool is_dated = format.secret_key && content.date() > 0;
    const auto flags = uint8_t(format.has_list() * listed_flag | is_dated * dated_flag);
    if (format.secret_key) {
        const file_hash hash = hash_of(content);
        const auto signature = sign(description, hash, *format.secret_key);
        d_manifest.insert(d_manifest.end(), signature.begin(), signature.end());
        if (flags)
            d_manifest.push_back(flags);
        if (is_dated)
            append_signed_date(d_manifest, description, hash, content.date(), *format.secret_key);
    } else if (flags) {
        d_manifest.push_back(0); // no signature
        d_manifest.push_back(flags);
    }
    d_pass_packets = pass_packets(content.size(), d_chunk_size, d_manifest.size());
    const uint64_t pieces = chunks_for(d_manifest.size(), d_chunk_size);
    d_interval = 128 * pieces;
    if (const uint64_t copies = manifest_copies(content.size(), d_chunks, pieces);
        d_chunks > 0 && copies > chunks_for(d_chunks, d_interval))
        d_interval = chunks_for(d_chunks, copies);

    if (format.start_pass > 0 && d_chunks > 1) {
        // It starts with a whole row, so that any pass's worth of pieces gives every block enough.
        d_next_piece = uint64_t(format.start_pass * double(d_chunks));
        d_next_piece -= d_next_piece % d_chunks % block_layout(d_chunks).blocks();
        d_repair.start_at(d_next_piece / d_chunks, uint32_t(d_next_piece % d_chunks));
        content.rest();
    }
}

uint64_t outgoing_passes::pass_packets(uint64_t size, size_t chunk_size, size_t manifest_size)
{
    const uint64_t chunks = chunks_for(size, chunk_size);
    const uint64_t pieces = chunks_for(manifest_size, chunk_size);
    return chunks + pieces * manifest_copies(size, chunks, pieces);
}

packet_header outgoing_passes::next(uint8_t* body, uint64_t& bytes_sent)
{
    if (between_passes())
        d_pass_pieces = d_manifest_piece = 0;
    d_packets++;
    write_big_endian(d_id, body, file_id_size);
    if (const size_t start = d_manifest_piece * d_chunk_size; start < d_manifest.size()) {
        std::copy_n(&d_manifest[start], std::min(d_chunk_size, d_manifest.size() - start),
                    body + file_id_size);
        return {packet_kind::manifest, uint32_t(d_manifest_piece++)};
    }

    const uint64_t pass = d_next_piece / d_chunks;
    const auto index = uint32_t(d_next_piece++ % d_chunks);
    // A file of one chunk needs no erasure code: the chunk is just repeated.
    piece_number piece{d_chunks > 1 ? uint32_t(pass % distinct_passes) : 0, index};
    d_repair.work_ahead(pass, index);
    if (piece.pass > 0 && d_repair.read(pass, index, body + short_id_size)) {
        write_big_endian(d_id, body, short_id_size);
    } else {
        piece.pass = 0;
        read_chunk(index, body + file_id_size);
    }
    bytes_sent += std::min<uint64_t>(d_chunk_size, d_file.content->size() - index * d_chunk_size);
    if (++d_pass_pieces % d_interval == 0)
        d_manifest_piece = 0;
    return {piece.pass > 0 ? packet_kind::repair : packet_kind::chunk, piece.position()};
}

void outgoing_passes::read_chunk(uint32_t index, uint8_t* bytes)
{
    if (index < d_buffer_index || (index - d_buffer_index) * d_chunk_size >= d_buffer.size()) {
        d_buffer_index = index;
        d_buffer.resize(std::min<uint64_t>(chunks_read_at_once, d_chunks - index) * d_chunk_size);
        d_file.content->read_padded(index * d_chunk_size, d_buffer.data(), d_buffer.size());
    }
    std::copy_n(&d_buffer[(index - d_buffer_index) * d_chunk_size], d_chunk_size, bytes);
}

void outgoing_passes::rest()
{
    d_buffer = std::vector<uint8_t>();
    d_repair.rest();
    d_file.content->rest();
}

} // namespace gr::uep
