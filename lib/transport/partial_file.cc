// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/partial_file.h"

#include "transport/reed_solomon.h"

#include <utility>

namespace gr::uep
{

partial_file::partial_file(saved_pieces& saved, size_t chunk_size, std::optional<uint64_t> size)
    : d_saved(saved), d_chunk_size(chunk_size)
{
    const block_layout layout(chunks_for(size.value_or(0), chunk_size));
    saved.scan([&](uint32_t slot, piece_number piece) {
        if (piece.pass >= distinct_passes || d_heard.has(piece.position()))
            return;
        const bool placed = piece.pass == 0
                                ? piece.index == slot
                                : std::max(slot, piece.index) < layout.chunks() &&
                                      layout.block_of(piece) == layout.block_of({0, slot});
        if (!placed && (piece.pass == 0 || d_unplaced.size() == max_unplaced))
            return;
        if (!placed)
            d_unplaced.insert(slot);
        note(slot, piece);
        d_pieces++;
    });
}

void partial_file::note(uint32_t slot, piece_number piece)
{
    d_filled.set(slot);
    d_heard.set(piece.position());
}

bool partial_file::set_size(uint64_t size)
{
    std::vector<file_piece> unplaced;
    for (const uint32_t slot : std::exchange(d_unplaced, {})) {
        d_heard.set(unplaced.emplace_back(d_saved.load(slot)).number.position(), false);
        d_filled.set(slot, false);
    }

    d_size = size;
    const block_layout& layout = d_layout.emplace(chunks_for(size, d_chunk_size));
    d_saved.draft().content().truncate(uint64_t{layout.chunks()} * d_chunk_size);
    d_blocks.resize(layout.blocks());
    for (uint32_t block = 0; block < layout.blocks() && size > 0; block++) {
        const bool is_short = layout.chunk_at(block, layout.rows() - 1) >= layout.chunks();
        d_blocks[block].gaps = uint16_t(layout.rows() - is_short);
    }
    d_pieces = 0;
    d_filled.for_each([&](uint32_t slot) {
        if (slot < layout.chunks()) {
            d_blocks[layout.block_of({0, slot})].gaps--;
            d_pieces++;
        }
    });
    for (uint32_t block = 0; block < layout.blocks(); block++)
        if (d_blocks[block].gaps == 0 && !take_full(block))
            return false;
    return std::all_of(unplaced.begin(), unplaced.end(),
                       [&](const auto& piece) { return add(piece); });
}

bool partial_file::add(const file_piece& piece)
{
    const piece_number number = piece.number;
    if (d_heard.has(number.position()))
        return true;
    const bool needed = d_layout ? number.index < d_layout->chunks() &&
                                       d_blocks[d_layout->block_of(number)].gaps > 0
                                 : number.pass == 0 || d_unplaced.size() < max_unplaced;
    if (!needed)
        return true;

    if (number.pass == 0 && d_filled.has(number.index)) {
        d_unplaced.erase(number.index);
        if (!save(gap_for(number), d_saved.load(number.index)))
            return false;
    }
    if (!save(number.pass == 0 ? number.index : gap_for(number), piece))
        return false;
    d_pieces++;
    if (!d_layout)
        return true;
    const uint32_t block = d_layout->block_of(number);
    return --d_blocks[block].gaps > 0 || take_full(block);
}

bool partial_file::take_full(uint32_t block)
{
    constexpr uint32_t max_blocks_at_once = 4;
    d_full_blocks.push_back(block);
    return d_layout->blocks() > max_blocks_at_once || decode_next();
}

bool partial_file::decode_next()
{
    const uint32_t block = d_full_blocks.back();
    d_full_blocks.pop_back();
    return decode(block);
}

uint32_t partial_file::gap_for(piece_number piece)
{
    if (!d_layout) {
        while (d_filled.has(d_next_gap))
            d_next_gap++;
        d_unplaced.insert(d_next_gap);
        return d_next_gap;
    }
    const uint32_t block = d_layout->block_of(piece);
    uint16_t& row = d_blocks[block].next_row;
    while (d_filled.has(d_layout->chunk_at(block, row)))
        row++;
    return d_layout->chunk_at(block, row);
}

bool partial_file::save(uint32_t slot, const file_piece& piece)
{
    note(slot, piece.number);
    const bool is_last_chunk = d_layout && piece.number.pass == 0 && slot + 1 == d_layout->chunks();
    return d_saved.save(slot, piece, is_last_chunk ? d_size - slot * d_chunk_size : d_chunk_size);
}

// Each slot holds a valid piece at every moment, so a crash during decoding loses at most one.
bool partial_file::decode(uint32_t block)
{
    const block_layout& layout = *d_layout;
    std::vector<std::pair<uint16_t, uint32_t>> slots; // by point
    std::vector<uint16_t> known, wanted;
    for (uint32_t row = 0; row < layout.rows(); row++) {
        const uint32_t slot = layout.chunk_at(block, row);
        if (slot >= layout.chunks() || d_heard.has(slot)) {
            slots.emplace_back(row, slot);
        } else {
            const piece_number piece = d_saved.load(slot).number;
            slots.emplace_back(layout.point(piece.pass, layout.row_of(piece)), slot);
            wanted.push_back(uint16_t(row));
        }
    }
    if (wanted.empty())
        return true;
    std::sort(slots.begin(), slots.end());
    for (const auto& [point, slot] : slots)
        known.push_back(point);

    bool allowed = true;
    reed_solomon(std::move(known), wanted, layout.span())
        .evaluate(
            repair_size(d_chunk_size),
            [&](size_t i, uint8_t* value) {
                const auto [point, slot] = slots[i];
                if (point >= layout.span())
                    std::copy_n(d_saved.load(slot).bytes.data(), repair_size(d_chunk_size), value);
                else
                    d_saved.draft().content().read_padded(slot * d_chunk_size, value, d_chunk_size);
            },
            [&](size_t i, const uint8_t* value) {
                file_piece chunk{{0, layout.chunk_at(block, wanted[i])}};
                std::copy_n(value, d_chunk_size, chunk.bytes.data());
                allowed = allowed && save(chunk.number.index, chunk);
            });
    return allowed;
}

} // namespace gr::uep
