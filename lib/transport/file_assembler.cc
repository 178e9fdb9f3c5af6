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
constexpr size_t max_remembered = 16384;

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

/// What is added to a file's name if that is taken.
static std::string mark_of(const manifest& description)
{
    char mark[24];
    std::snprintf(mark, sizeof mark, "-%012" PRIx64, file_id(description));
    return mark;
}

std::optional<std::string> file_assembler::add(const packet& received, bool is_on_air)
{
    d_last_was_listed.reset();
    if (received.body.size <= file_id_size || received.body.size >= max_packet_size)
        return std::nullopt;
    const bool is_repair = received.header.kind == packet_kind::repair;
    const bool is_manifest = received.header.kind == packet_kind::manifest;
    const uint8_t* bytes = received.body.data + (is_repair ? short_id_size : file_id_size);
    const draft_key key{read_big_endian(bytes - short_id_size, short_id_size),
                        received.body.size - file_id_size};
    d_packets++;
    if (is_manifest && d_finished.count(key.short_id))
        hear_again(key, received.header.position, bytes);
    if (d_finished.count(key.short_id) || d_refused.count(packed(key)))
        return std::nullopt;

    const auto [entry, is_new] = d_unfinished.try_emplace(key, key.short_id, d_trusted);
    incoming& file = entry->second;
    file.last_heard = d_packets;
    if (is_new)
        file.first_heard = d_packets;
    const size_t pages = file.pieces ? file.pieces->pages() : 0;
    resume(key, file);
    if (is_manifest)
        add_manifest(key, file, received.header.position, bytes);
    if (file.manifest.accepted() && !std::exchange(file.looked_for, true)) {
        if (auto name = d_store.find(d_layer, file.manifest, mark_of(*file.manifest.description())))
            return count_finished(key, file, std::move(*name));
        file.outdated = !check_date(file.manifest);
        d_counts.outdated += file.outdated && remember(d_outdated, key.short_id);
    }

    bool allowed = open(key, file, is_on_air || !is_manifest);
    if (allowed && is_manifest && file.pieces && !file.sized) {
        allowed = file.saved->save_manifest(file.manifest.bytes());
    } else if (allowed && !is_manifest) {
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
    else if (is_new || d_open.size() > max_open || (file.pieces && file.pieces->pages() > pages))
        limit_memory(key);
    return std::nullopt;
}

bool file_assembler::has_work() const
{
    return std::any_of(d_open.begin(), d_open.end(),
                       [&](draft_key key) { return d_unfinished.at(key).has_work(); });
}

std::optional<std::string> file_assembler::work()
{
    for (const draft_key key : d_open) {
        incoming& file = d_unfinished.at(key);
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

/// Opens the file's draft, if this run or an earlier one has left one. The saved manifest is
/// verified like one from the air.
void file_assembler::resume(draft_key key, incoming& file)
{
    if (std::exchange(file.checked_store, true))
        return;
    if (auto draft = d_store.open_draft(d_layer, key, false)) {
        file.saved.emplace(std::move(draft), key.chunk_size);
        d_open.insert(key);
        if (!file.manifest.accepted())
            file.manifest.restore(file.saved->manifest());
    }
}

/// Begins to store a file as soon as that is allowed, and sets its size as soon as that is known.
/// Like add_piece(), it returns false if the file exceeds the limits.
bool file_assembler::open(draft_key key, incoming& file, bool may_make_room)
{
    std::optional<uint64_t> size;
    if (file.manifest.accepted())
        size = file.manifest.description()->size;
    if (file.sized || file.outdated || (!size && (file.pieces || !d_trusted.empty())))
        return true;
    if (!d_store.admits(size.value_or(0)) ||
        chunks_for(size.value_or(0), key.chunk_size) > max_file_chunks)
        return false;
    if (size && !d_store.has_room(*size)) {
        if (!may_make_room && !file.saved)
            return true;
        // The store cannot delete a draft that is open, though it may never be heard again.
        d_needed_room = true;
        for (const draft_key other : std::set(d_open))
            if (packed(other) != packed(key) && !d_unfinished.at(other).has_work())
                close(other);
    }

    if (!file.saved) {
        file.saved.emplace(d_store.open_draft(d_layer, key, true), key.chunk_size);
        file.created = true;
        d_open.insert(key);
    }
    if (!file.pieces)
        file.pieces.emplace(*file.saved, key.chunk_size, size);
    if (!size)
        return true;
    file.sized = true;
    d_counts.untrusted -= d_untrusted.erase(key.short_id);
    d_counts.outdated -= d_outdated.erase(key.short_id);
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

void file_assembler::add_manifest(draft_key key, incoming& file, uint32_t index,
                                  const uint8_t* bytes)
{
    if (file.manifest.add(index, {bytes, key.chunk_size}) && file.outdated)
        file.outdated = !check_date(file.manifest);
    d_last_was_listed = file.manifest.is_listed();
    if (file.manifest.rejected() && remember(d_untrusted, key.short_id)) {
        d_counts.untrusted++;
        d_counts.last_untrusted = safe_file_name(file.manifest.description()->name);
    }
}

/// Takes a piece of a finished file's manifest, which shows that this version is on the air.
void file_assembler::hear_again(draft_key key, uint32_t index, const uint8_t* bytes)
{
    if (!d_heard_again || d_heard_again->first != key.short_id)
        d_heard_again.emplace(key.short_id, manifest_collector(key.short_id, d_trusted));
    manifest_collector& manifest = d_heard_again->second;
    if (manifest.add(index, {bytes, key.chunk_size}))
        note_date(manifest);
    d_last_was_listed = manifest.is_listed();
    if (manifest.accepted() && d_current[d_finished.at(key.short_id).own_name] != key.short_id)
        make_current(key.short_id, d_packets);
}

/// Whether the file may replace the store's version. Only a trusted signature can forbid that.
bool file_assembler::check_date(const manifest_collector& manifest) const
{
    if (!d_store.replaces() || d_trusted.empty())
        return true;
    return manifest.date() >= d_store.date_of(d_layer, manifest.description()->name);
}

void file_assembler::note_date(const manifest_collector& manifest)
{
    if (d_store.replaces() && manifest.date() > 0 &&
        manifest.date() > d_store.date_of(d_layer, manifest.description()->name))
        d_store.set_date(d_layer, manifest.description()->name, manifest.date());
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

// The files with the fewest pieces give way. If the oldest did, a flood of new files or a long
// carousel would push out every file before its next pass.
void file_assembler::limit_memory(draft_key keep)
{
    const auto worth = [&](draft_key key) {
        const incoming& file = d_unfinished.at(key);
        if (packed(key) == packed(keep) || file.has_work())
            return UINT64_MAX;
        return file.count() + file.manifest.accepted();
    };
    while (d_open.size() > 1) {
        size_t pages = 0;
        for (const draft_key key : d_open)
            pages += d_unfinished.at(key).pieces ? d_unfinished.at(key).pieces->pages() : 0;
        if (d_open.size() <= max_open && pages <= max_pages)
            break;
        close(*std::min_element(d_open.begin(), d_open.end(),
                                [&](draft_key a, draft_key b) { return worth(a) < worth(b); }));
    }

    if (d_unfinished.size() <= max_unfinished)
        return;
    std::vector<std::pair<uint64_t, draft_key>> ranked;
    for (const auto& entry : d_unfinished)
        ranked.emplace_back(worth(entry.first), entry.first);
    std::sort(ranked.begin(), ranked.end());
    ranked.resize(max_unfinished / 12);
    for (const auto& [value, key] : ranked) {
        d_counts.evicted += d_unfinished.at(key).created;
        forget(key);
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
        close(key);
        file.pieces_at_rest = 0;
        if (d_trusted.empty())
            d_unfinished.erase(key);
        return std::nullopt;
    }
    // A later version may have been finished since this one began.
    if (!check_date(file.manifest)) {
        d_counts.outdated += remember(d_outdated, key.short_id);
        file.created = true;
        forget(key);
        return std::nullopt;
    }

    const auto name = d_store.admits(description.size)
                          ? draft.publish(description.name, mark_of(description))
                          : std::nullopt;
    if (!name) {
        refuse(key);
        return std::nullopt;
    }
    return count_finished(key, file, *name);
}

std::string file_assembler::count_finished(draft_key key, incoming& file, std::string name)
{
    note_date(file.manifest);
    const manifest& description = *file.manifest.description();
    d_finished[key.short_id] = {name, safe_file_name(description.name), description.size};
    d_counts.finished++;
    d_counts.untrusted -= d_untrusted.erase(key.short_id);
    // A file list says which versions are on the air, which saves a search for each of its files.
    const uint64_t since = file.manifest.is_listed().value_or(false) ? 0 : file.first_heard;
    // Also drop the partial copies of this file that came with other chunk sizes.
    for (auto same = d_unfinished.lower_bound({key.short_id, 0});
         same != d_unfinished.end() && same->first.short_id == key.short_id;) {
        same->second.created = true;
        forget(same++->first);
    }
    make_current(key.short_id, since);
    return name;
}

/// Makes a finished file the latest in the status, and stops waiting for the other versions of it
/// that were last heard before `since`.
void file_assembler::make_current(uint64_t short_id, uint64_t since)
{
    const finished_file file = d_finished.at(short_id);
    const auto [current, is_first] = d_current.try_emplace(file.own_name, short_id);
    if (!is_first) {
        // A version that has been replaced must be collected again if it returns.
        const uint64_t before = std::exchange(current->second, short_id);
        if (d_store.replaces() && before != short_id)
            d_finished.erase(before);
        d_latest.erase(std::remove_if(d_latest.begin(), d_latest.end(),
                                      [&](const auto& each) { return each.name == file.name; }),
                       d_latest.end());
    }
    d_latest.push_back(
        {file.name, file.size, file.size, true, file.name == file.own_name ? "" : file.own_name});
    if (d_latest.size() > max_listed)
        d_latest.pop_front();

    for (auto each = d_unfinished.begin(); since > 0 && each != d_unfinished.end();) {
        const incoming& other = each->second;
        const draft_key key = each++->first;
        if (other.last_heard < since && other.manifest.accepted() &&
            other.manifest.description()->name == file.own_name) {
            close(key);
            d_unfinished.erase(key);
        }
    }
}

void file_assembler::set_aside(const std::function<bool(draft_key)>& is_off_air)
{
    for (auto each = d_unfinished.begin(); each != d_unfinished.end();) {
        const bool is_busy = each->second.has_work();
        if (const draft_key key = each++->first; !is_busy && is_off_air(key)) {
            close(key);
            d_unfinished.erase(key);
        }
    }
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
    if (file.created && file.saved)
        file.saved->draft().discard();
    else if (const auto draft = file.created ? d_store.open_draft(d_layer, key, false) : nullptr)
        draft->discard();
    d_open.erase(key);
    d_unfinished.erase(key);
}

void file_assembler::close(draft_key key)
{
    incoming& file = d_unfinished.at(key);
    file.pieces_at_rest = file.count();
    file.pieces.reset();
    file.saved.reset();
    file.checked_store = file.sized = false;
    d_open.erase(key);
}

void file_assembler::rest()
{
    for (const auto& entry : d_unfinished)
        close(entry.first);
}

std::optional<std::string> file_assembler::finished_name(uint64_t short_id) const
{
    const auto found = d_finished.find(short_id);
    return found == d_finished.end() ? std::nullopt : std::optional(found->second.name);
}

bool file_assembler::wants(draft_key key) const
{
    return !d_finished.count(key.short_id) && !d_refused.count(packed(key)) &&
           !d_untrusted.count(key.short_id) && !d_outdated.count(key.short_id);
}

bool file_assembler::read_chunk(draft_key key, uint32_t index, uint8_t* bytes)
{
    const auto found = d_unfinished.find(key);
    if (found == d_unfinished.end() || found->second.count() == 0)
        return false;
    incoming& file = found->second;
    if (!file.pieces) {
        resume(key, file);
        if (!open(key, file)) {
            refuse(key);
            return false;
        }
        limit_memory(key);
    }
    if (!file.pieces || !file.pieces->has_chunk(index))
        return false;
    file.saved->draft().content().read_padded(uint64_t{index} * key.chunk_size, bytes,
                                              key.chunk_size);
    return true;
}

folder_status file_assembler::status() const
{
    folder_status current = d_counts;
    current.files.assign(d_latest.begin(), d_latest.end());
    const size_t most = current.files.size() + max_open;
    const auto list = [&](draft_key key, const incoming& file) {
        if (file.outdated || (d_untrusted.count(key.short_id) && !file.manifest.accepted()))
            return;
        file_status& listed = current.files.emplace_back();
        listed.received = file.count() * key.chunk_size;
        if (file.manifest.accepted()) {
            listed.name = safe_file_name(file.manifest.description()->name);
            listed.size = file.manifest.description()->size;
            listed.received = std::min(listed.received, *listed.size);
        }
    };
    for (const draft_key key : d_open)
        list(key, d_unfinished.at(key));
    for (auto each = d_unfinished.begin();
         each != d_unfinished.end() && current.files.size() < most; ++each)
        if (!each->second.saved)
            list(each->first, each->second);
    return current;
}

} // namespace gr::uep
