// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/saved_pieces.h"

#include "util/byte_order.h"
#include "util/crc32.h"

namespace gr::uep
{

namespace
{

constexpr uint8_t state_version = 1;
using preamble = std::array<uint8_t, 7>;
constexpr size_t table_offset = sizeof(preamble) + manifest_collector::max_size;

// Each slot's entry in the record holds the piece's position, one extra byte (a repair piece is a
// byte longer than an odd-sized slot), and a CRC.
constexpr size_t extra_byte = 4, crc_offset = 5, entry_size = 9;

preamble preamble_for(size_t chunk_size)
{
    return {'U', 'E', 'P', 'U', state_version, uint8_t(chunk_size >> 8), uint8_t(chunk_size)};
}

uint64_t entry_offset(uint64_t slot) { return table_offset + slot * entry_size; }

} // namespace

saved_pieces::saved_pieces(std::unique_ptr<file_store::draft> draft, size_t chunk_size)
    : d_draft(std::move(draft)), d_chunk_size(chunk_size)
{
    preamble found;
    d_draft->record().read_padded(0, found.data(), found.size());
    if (found != preamble_for(chunk_size)) {
        d_draft->record().truncate(0);
        d_draft->content().truncate(0);
    }
}

manifest_collector::bytes_type saved_pieces::manifest()
{
    manifest_collector::bytes_type bytes;
    d_draft->record().read_padded(sizeof(preamble), bytes.data(), bytes.size());
    return bytes;
}

bool saved_pieces::save_manifest(const manifest_collector::bytes_type& bytes)
{
    uint8_t header[table_offset];
    const preamble first = preamble_for(d_chunk_size);
    std::copy(bytes.begin(), bytes.end(), std::copy(first.begin(), first.end(), header));
    return d_draft->record().write(0, {header, sizeof header});
}

uint32_t saved_pieces::checksum(const uint8_t* entry, const file_piece& piece) const
{
    return crc32(piece.bytes.data(), d_chunk_size, crc32(entry, crc_offset));
}

bool saved_pieces::save(uint32_t slot, const file_piece& piece, size_t size)
{
    if (d_draft->record().size() == 0 && !save_manifest({}))
        return false;
    uint8_t entry[entry_size];
    write_big_endian(piece.number.position(), entry, 4);
    entry[extra_byte] = piece.bytes[d_chunk_size];
    write_big_endian(checksum(entry, piece), entry + crc_offset, 4);

    const uint64_t offset = uint64_t{slot} * d_chunk_size;
    if (size < d_chunk_size)
        d_draft->content().truncate(offset + size);
    return d_draft->content().write(offset, {piece.bytes.data(), size}) &&
           d_draft->record().write(entry_offset(slot), {entry, entry_size});
}

file_piece saved_pieces::read_piece(uint32_t slot, const uint8_t* entry)
{
    file_piece piece{piece_number::at(uint32_t(read_big_endian(entry, 4)))};
    d_draft->content().read_padded(uint64_t{slot} * d_chunk_size, piece.bytes.data(), d_chunk_size);
    piece.bytes[d_chunk_size] = entry[extra_byte];
    return piece;
}

file_piece saved_pieces::load(uint32_t slot)
{
    uint8_t entry[entry_size];
    d_draft->record().read_padded(entry_offset(slot), entry, entry_size);
    return read_piece(slot, entry);
}

void saved_pieces::scan(const std::function<void(uint32_t, piece_number)>& found)
{
    constexpr uint32_t entries_at_once = 4096;
    std::vector<uint8_t> entries(entries_at_once * entry_size);
    const uint64_t end = std::min(d_draft->record().size(), entry_offset(max_file_chunks));
    for (uint32_t slot = 0; entry_offset(slot) < end; slot++) {
        if (slot % entries_at_once == 0)
            d_draft->record().read_padded(entry_offset(slot), entries.data(), entries.size());
        const uint8_t* entry = &entries[slot % entries_at_once * entry_size];
        if (std::all_of(entry, entry + entry_size, [](uint8_t byte) { return byte == 0; }))
            continue;
        const file_piece piece = read_piece(slot, entry);
        if (checksum(entry, piece) == read_big_endian(entry + crc_offset, 4))
            found(slot, piece.number);
    }
}

} // namespace gr::uep
