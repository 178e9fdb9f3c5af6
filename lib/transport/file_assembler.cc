// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/file_assembler.h"

#include "util/byte_order.h"
#include "transport/file_name.h"

#include <cinttypes>
#include <cstdio>
#include <utility>

namespace gr::uep
{

// Enough bitset pages to track the slots and the chunks of the largest file, and a quarter more: 22
// MB.
constexpr size_t max_pages = 2 * max_file_chunks / sparse_bitset::page_bits * 5 / 4;
constexpr size_t max_remembered = 4096;

static uint64_t packed(draft_key key)
{
    return key.short_id | uint64_t{key.chunk_size} << 8 * short_id_size;
}

/// Inserts `id`, and returns whether it is new. To bound memory, a full set is first emptied.
static bool remember(std::unordered_set<uint64_t>& set, uint64_t id)
{
    if (set.size() == max_remembered && !set.count(id))
        set.clear();
    return set.insert(id).second;
}

std::optional<std::string> file_assembler::add(const packet& received)
{
    if (received.body.size <= file_id_size || received.body.size >= max_packet_size)
        return std::nullopt;
    const bool is_repair = received.header.kind == packet_kind::repair;
    const uint8_t* bytes = received.body.data + (is_repair ? short_id_size : file_id_size);
    const draft_key key{read_big_endian(bytes - short_id_size, short_id_size),
                        received.body.size - file_id_size};
    if (d_finished.count(key.short_id) || d_refused.count(packed(key)))
        return std::nullopt;

    incoming& file = d_unfinished.try_emplace(key, key.short_id, d_trusted).first->second;
    const size_t pages = file.pieces ? file.pieces->pages() : 0;
    resume(key, file);
    bool allowed = open(key, file);
    if (allowed && received.header.kind == packet_kind::manifest) {
        allowed = add_manifest(key, file, received.header.position, bytes);
    } else if (allowed) {
        file_piece piece{piece_number::at(received.header.position)};
        std::copy_n(bytes, is_repair ? repair_size(key.chunk_size) : key.chunk_size,
                    piece.bytes.data());
        if (is_repair == (piece.number.pass > 0) && piece.number.pass < distinct_passes)
            allowed = add_piece(key, file, piece);
    }

    if (!allowed)
        refuse(key);
    else if (file.pieces && file.pieces->is_whole())
        return finish(key, file);
    else if ((file.pieces && file.pieces->pages() > pages) || d_unfinished.size() > max_unfinished)
        make_room(key);
    return std::nullopt;
}

bool file_assembler::has_work() const
{
    return std::any_of(d_unfinished.begin(), d_unfinished.end(),
                       [](const auto& entry) { return entry.second.has_work(); });
}

std::optional<std::string> file_assembler::work()
{
    for (auto& [key, file] : d_unfinished) {
        if (!file.has_work())
            continue;
        if (!file.pieces->decode_next())
            refuse(key);
        else if (file.pieces->is_whole())
            return finish(key, file);
        break;
    }
    return std::nullopt;
}

/// Loads, once, what an earlier run has saved of this file. The saved manifest is verified like one
/// from the air.
void file_assembler::resume(draft_key key, incoming& file)
{
    if (std::exchange(file.checked_store, true))
        return;
    if (auto draft = d_store.open_draft(d_layer, key, false)) {
        file.saved.emplace(std::move(draft), key.chunk_size);
        file.inherited = true;
        if (!file.manifest.accepted())
            file.manifest.restore(file.saved->manifest());
    }
}

/// Begins to store a file as soon as that is allowed, and sets its size as soon as that is known.
/// Like add_manifest() and add_piece(), it returns false if the file exceeds the limits.
bool file_assembler::open(draft_key key, incoming& file)
{
    std::optional<uint64_t> size;
    if (file.manifest.accepted())
        size = file.manifest.description()->size;
    if (file.sized || (!size && (file.pieces || !d_trusted.empty())))
        return true;
    if (!d_store.admits(size.value_or(0)) ||
        chunks_for(size.value_or(0), key.chunk_size) > max_file_chunks)
        return false;

    if (!file.saved)
        file.saved.emplace(d_store.open_draft(d_layer, key, true), key.chunk_size);
    if (!file.pieces)
        file.pieces.emplace(*file.saved, key.chunk_size, size);
    if (!size)
        return true;
    file.sized = true;
    d_counts.untrusted -= d_untrusted.erase(key.short_id);
    if (!file.saved->save_manifest(file.manifest.bytes()) || !file.pieces->set_size(*size))
        return false;

    const auto others =
        std::stable_partition(d_awaiting_signature.begin(), d_awaiting_signature.end(),
                              [&](const auto& each) { return packed(each.first) != packed(key); });
    const bool allowed = std::all_of(others, d_awaiting_signature.end(),
                                     [&](const auto& own) { return file.pieces->add(own.second); });
    d_awaiting_signature.erase(others, d_awaiting_signature.end());
    return allowed;
}

bool file_assembler::add_manifest(draft_key key, incoming& file, uint32_t index,
                                  const uint8_t* bytes)
{
    const bool changed = file.manifest.add(index, {bytes, key.chunk_size});
    if (file.manifest.rejected() && remember(d_untrusted, key.short_id)) {
        d_counts.untrusted++;
        d_counts.last_untrusted = safe_file_name(file.manifest.description()->name);
    }
    if (changed && file.pieces && !file.manifest.accepted())
        return file.saved->save_manifest(file.manifest.bytes());
    return open(key, file);
}

bool file_assembler::add_piece(draft_key key, incoming& file, const file_piece& piece)
{
    if (file.pieces)
        return (file.sized || d_store.admits(uint64_t{piece.number.index} * key.chunk_size)) &&
               file.pieces->add(piece);
    if (d_awaiting_signature.size() == partial_file::max_unplaced)
        d_awaiting_signature.pop_front();
    d_awaiting_signature.emplace_back(key, piece);
    return true;
}

// Drops the files with the fewest pieces. Dropping the oldest would let a flood of new files, or
// a long carousel, push out every file before its next pass.
void file_assembler::make_room(draft_key keep)
{
    const auto worth = [](const incoming& file) {
        return file.pieces ? 1 + file.pieces->pieces() : 0;
    };
    while (d_unfinished.size() > 1) {
        size_t pages = 0;
        const std::pair<const draft_key, incoming>* least = nullptr;
        for (const auto& entry : d_unfinished) {
            pages += entry.second.pieces ? entry.second.pieces->pages() : 0;
            if (&entry.second != &d_unfinished.at(keep) &&
                (!least || worth(entry.second) < worth(least->second)))
                least = &entry;
        }
        if (d_unfinished.size() <= max_unfinished && pages <= max_pages)
            return;
        forget(least->first);
    }
}

std::optional<std::string> file_assembler::finish(draft_key key, incoming& file)
{
    const manifest description = *file.manifest.description();
    file_store::draft& draft = file.saved->draft();
    draft.content().truncate(description.size);
    if (!file.manifest.describes(draft.content())) {
        // There is no telling which piece is wrong, so all are discarded. Only a signed manifest is
        // kept.
        d_counts.corrupt++;
        draft.discard();
        file.close();
        if (d_trusted.empty())
            d_unfinished.erase(key);
        return std::nullopt;
    }

    char mark[24];
    std::snprintf(mark, sizeof mark, "-%012" PRIx64, file_id(description));
    const auto name =
        d_store.admits(description.size) ? draft.publish(description.name, mark) : std::nullopt;
    if (!name) {
        refuse(key);
        return std::nullopt;
    }
    d_latest.push_back({*name, description.size, description.size, true});
    if (d_latest.size() > max_listed)
        d_latest.pop_front();
    d_counts.finished++;
    d_finished.insert(key.short_id);
    // Also drop the partial copies of this file that came with other chunk sizes.
    for (auto same = d_unfinished.lower_bound({key.short_id, 0});
         same != d_unfinished.end() && same->first.short_id == key.short_id;) {
        same->second.inherited = false;
        forget(same++->first);
    }
    return name;
}

void file_assembler::refuse(draft_key key)
{
    remember(d_refused, packed(key));
    d_counts.refused++;
    forget(key);
}

// Drops a file from memory. Its draft is deleted only if this run created it, so that tighter
// limits or a flood of files cannot destroy an earlier run's work.
void file_assembler::forget(draft_key key)
{
    incoming& file = d_unfinished.at(key);
    if (file.saved && !file.inherited)
        file.saved->draft().discard();
    d_unfinished.erase(key);
}

void file_assembler::incoming::close()
{
    pieces.reset();
    saved.reset();
    checked_store = inherited = sized = false;
    pieces_at_rest = 0;
}

void file_assembler::rest()
{
    for (auto& [key, file] : d_unfinished) {
        const uint64_t pieces = file.pieces ? file.pieces->pieces() : file.pieces_at_rest;
        file.close();
        file.pieces_at_rest = pieces;
    }
}

folder_status file_assembler::status() const
{
    folder_status current = d_counts;
    current.files.assign(d_latest.begin(), d_latest.end());
    for (const auto& [key, file] : d_unfinished) {
        if (d_untrusted.count(key.short_id) && !file.manifest.accepted())
            continue;
        file_status& listed = current.files.emplace_back();
        listed.received =
            (file.pieces ? file.pieces->pieces() : file.pieces_at_rest) * key.chunk_size;
        if (file.manifest.accepted()) {
            listed.name = safe_file_name(file.manifest.description()->name);
            listed.size = file.manifest.description()->size;
            listed.received = std::min(listed.received, *listed.size);
        }
    }
    return current;
}

} // namespace gr::uep
