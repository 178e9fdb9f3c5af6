// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/set_assembler.h"

#include "util/byte_order.h"

#include <stdexcept>

namespace gr::uep
{

constexpr uint32_t chunks_in_a_step = 4096;

std::optional<std::string> set_assembler::add(const packet& received)
{
    if (received.body.size <= file_id_size || received.body.size >= max_packet_size)
        return std::nullopt;
    const size_t chunk_size = received.body.size - file_id_size;
    if (received.header.kind == packet_kind::file_list) {
        d_expects_list = true;
        if (auto list = d_collector.add(received))
            take_list(std::move(*list), chunk_size);
    } else if (received.header.kind == packet_kind::joint_repair) {
        d_expects_list = true;
        d_on_air = read_big_endian(received.body.data, short_id_size);
        file_piece piece{piece_number::at(received.header.position)};
        std::copy_n(received.body.data + short_id_size, repair_size(chunk_size),
                    piece.bytes.data());
        if (piece.number.pass > 0 && piece.number.pass < distinct_passes)
            add_repair({d_on_air, chunk_size}, piece);
    } else {
        return add_own(received);
    }
    return std::nullopt;
}

/// Takes a packet of one file.
std::optional<std::string> set_assembler::add_own(const packet& received)
{
    const auto name = d_files.add(received);
    const bool is_repair = received.header.kind == packet_kind::repair;
    d_on_air = read_big_endian(received.body.data + !is_repair, short_id_size);
    const auto file = d_set ? d_set->list.find(d_on_air) : std::nullopt;
    if (file) {
        if (d_joint && d_set->wanted.count(*file))
            d_joint->uncopied.insert(*file);
        update(*file);
    } else if (const auto is_listed = d_files.last_was_listed()) {
        // The list that we have, if any, is no longer that of the files on the air.
        d_expects_list = *is_listed;
        if (d_set)
            forget_list();
    }
    return name;
}

void set_assembler::forget_list()
{
    d_joint.reset();
    d_set.reset();
    if (d_collector.is_settled())
        d_collector.reset();
}

void set_assembler::take_list(file_list list, size_t chunk_size)
{
    d_joint.reset();
    const draft_key joint{list.joint_id(), chunk_size};
    if (d_joint_key && (*d_joint_key < joint || joint < *d_joint_key))
        discard_joint();
    d_joint_key = joint;
    d_files.set_aside(
        [&](draft_key key) { return key.chunk_size != chunk_size || !list.find(key.short_id); });
    auto first_chunks = list.first_chunks(chunk_size);
    d_set = known_set{std::move(list), chunk_size, joint.short_id, std::move(first_chunks)};
    for (size_t file = 0; file < d_set->list.files.size(); file++) {
        if (!d_files.finished_name(d_set->key(file).short_id)) {
            d_set->missing.insert(file);
            d_set->wanted.insert(file);
        }
    }
    if (d_set->wanted.empty())
        discard_joint();
}

/// Notes what has become of a file.
void set_assembler::update(size_t file)
{
    const draft_key key = d_set->key(file);
    if (d_files.finished_name(key.short_id))
        d_set->missing.erase(file);
    else
        d_set->missing.insert(file);
    if (d_files.wants(key))
        d_set->wanted.insert(file);
    else if (d_set->wanted.erase(file) && d_set->wanted.empty())
        discard_joint();
}

/// Gives d_files a packet of the file, as if from the air.
std::optional<std::string> set_assembler::pass_on(packet_header header, size_t file,
                                                  const uint8_t* bytes, size_t count)
{
    uint8_t body[max_packet_size] = {};
    write_big_endian(d_set->key(file).short_id, body, file_id_size);
    std::copy_n(bytes, count, body + file_id_size);
    return d_files.add({header, {body, file_id_size + d_set->chunk_size}}, false);
}

/// Passes on the manifest in the list, which may finish the file or find it in the store.
std::optional<std::string> set_assembler::announce(size_t file)
{
    const auto& bytes = d_set->list.files[file].bytes;
    const size_t step = d_set->chunk_size;
    for (uint32_t index = 0; index * step < bytes.size(); index++)
        if (auto name = pass_on({packet_kind::manifest, index}, file, &bytes[index * step],
                                std::min(step, bytes.size() - index * step)))
            return name;
    return std::nullopt;
}

void set_assembler::add_repair(draft_key key, const file_piece& piece)
{
    const bool is_ours =
        d_set && key.short_id == d_set->joint_id && key.chunk_size == d_set->chunk_size;
    if (!is_ours) {
        if (d_early_pieces.size() == partial_file::max_unplaced)
            d_early_pieces.pop_front();
        d_early_pieces.emplace_back(key, piece);
    } else if (open_joint() && !d_joint->pieces.add(piece)) {
        lack_room();
    }
}

bool set_assembler::open_joint()
{
    const uint32_t chunks = d_set->first_chunks.back();
    if (d_joint || d_set->wanted.empty() || d_set->lacks_room || chunks == 0 ||
        chunks > max_file_chunks)
        return d_joint.has_value();

    // It must not take the room that the files themselves need.
    const uint64_t size = uint64_t{chunks} * d_set->chunk_size;
    auto draft = d_store.open_draft(d_layer, *d_joint_key, false);
    uint64_t needed = draft ? 0 : uint64_t{chunks} * (d_set->chunk_size + 16);
    for (const size_t file : d_set->wanted)
        needed += d_set->list.files[file].size;
    if (!draft && !d_store.has_room(needed)) {
        d_set->lacks_room = true;
        return false;
    }
    d_joint.emplace(draft ? std::move(draft) : d_store.open_draft(d_layer, *d_joint_key, true),
                    d_set->chunk_size, size);
    for (size_t file = 0; file < d_set->list.files.size(); file++)
        d_joint->uncopied.insert(file);
    if (!d_joint->pieces.set_size(size))
        lack_room();
    return d_joint.has_value();
}

void set_assembler::discard_joint()
{
    d_joint.reset();
    if (const auto draft = d_store.open_draft(d_layer, *d_joint_key, false))
        draft->discard();
}

void set_assembler::lack_room()
{
    d_set->lacks_room = true;
    discard_joint();
}

/// The file on the air is left until it is over, or it would be copied again after every packet.
std::optional<size_t> set_assembler::next_to_copy() const
{
    for (const size_t file : d_joint->uncopied)
        if (d_set->key(file).short_id != d_on_air)
            return file;
    return std::nullopt;
}

bool set_assembler::has_work() const
{
    return d_files.has_work() || (d_set && (d_set->has_unannounced() || !d_early_pieces.empty())) ||
           (d_joint && (d_joint->pieces.has_work() || d_joint->pieces.is_whole() || d_joint->file ||
                        next_to_copy()));
}

std::optional<std::string> set_assembler::work()
{
    std::optional<std::string> name;
    if (d_files.has_work()) {
        if ((name = d_files.work()) && d_set)
            for (const size_t file : std::set(d_set->missing))
                update(file);
    } else if (d_set && d_set->has_unannounced()) {
        if (const size_t file = d_set->announced++; d_set->missing.count(file)) {
            name = announce(file);
            update(file);
        }
    } else if (d_set && !d_early_pieces.empty()) {
        for (const auto& [key, piece] : std::exchange(d_early_pieces, {}))
            add_repair(key, piece);
        d_early_pieces.clear(); // those of other lists
    } else if (d_joint && d_joint->pieces.has_work()) {
        if (!d_joint->pieces.decode_next())
            lack_room();
    } else if (d_joint && d_joint->pieces.is_whole()) {
        name = copy_out();
    } else if (d_joint && (d_joint->file || next_to_copy())) {
        copy_in();
    }
    return name;
}

/// Null unless the file is finished and still intact. The user may have moved or changed it since.
std::unique_ptr<file_content> set_assembler::open_finished(size_t file)
{
    const file_list::entry& entry = d_set->list.files[file];
    const auto name = d_files.finished_name(entry.short_id);
    if (!name)
        return nullptr;
    auto content = d_store.open_file(d_layer, *name);
    if (content->size() != entry.size || content->checksum() != read_big_endian(&entry.bytes[8], 8))
        return nullptr;
    return content;
}

/// Copies some of one file's chunks into the joint draft.
void set_assembler::copy_in()
{
    joint_draft& joint = *d_joint;
    const bool is_new = !joint.file;
    if (is_new) {
        joint.file = next_to_copy();
        joint.chunk = 0;
        joint.uncopied.erase(*joint.file);
    }
    const size_t file = *joint.file, size = d_set->chunk_size;
    const uint32_t end = std::min(joint.chunk + chunks_in_a_step, d_set->chunks(file));
    std::vector<file_piece> pieces;
    try {
        if (is_new)
            joint.finished = open_finished(file);
        for (uint32_t index = joint.chunk; joint.finished && index < end; index++) {
            file_piece piece{{0, d_set->first_chunks[file] + index}};
            joint.finished->read_padded(uint64_t{index} * size, piece.bytes.data(), size);
            pieces.push_back(piece);
        }
    } catch (const std::runtime_error&) {
        joint.finished.reset(); // its chunks then count as lost, and more repair pieces are needed
    }
    for (uint32_t index = joint.chunk; !joint.finished && index < end; index++) {
        file_piece piece{{0, d_set->first_chunks[file] + index}};
        if (!joint.pieces.has_chunk(piece.number.index) &&
            d_files.read_chunk(d_set->key(file), index, piece.bytes.data()))
            pieces.push_back(piece);
    }
    for (const file_piece& piece : pieces)
        if (!joint.pieces.add(piece))
            return lack_room();

    joint.chunk = end;
    if (end == d_set->chunks(file) || joint.pieces.is_whole()) {
        joint.file.reset();
        joint.finished.reset();
    }
}

/// Passes on some of one missing file's chunks from the joint draft, which is whole.
std::optional<std::string> set_assembler::copy_out()
{
    joint_draft& joint = *d_joint;
    const auto next = d_set->wanted.lower_bound(joint.next_to_restore);
    if (next == d_set->wanted.end()) {
        discard_joint();
        return std::nullopt;
    }
    const size_t file = *next, size = d_set->chunk_size;
    std::optional<std::string> name;
    if (!joint.restoring || joint.next_to_restore != file) {
        joint.restoring = true;
        joint.next_to_restore = file;
        joint.chunk = 0;
        name = announce(file);
    }
    const uint32_t end = std::min(joint.chunk + chunks_in_a_step, d_set->chunks(file));
    for (; !name && joint.chunk < end; joint.chunk++) {
        uint8_t bytes[max_packet_size];
        const uint64_t offset = uint64_t{d_set->first_chunks[file] + joint.chunk} * size;
        joint.saved.draft().content().read_padded(offset, bytes, size);
        const uint64_t corrupt = d_files.corrupt();
        name = pass_on({packet_kind::chunk, joint.chunk}, file, bytes, size);
        if (d_files.corrupt() > corrupt) {
            // The file has been started again, and any more of these chunks could spoil that too.
            discard_joint();
            return std::nullopt;
        }
    }
    if (name || joint.chunk == d_set->chunks(file)) {
        joint.restoring = false;
        joint.next_to_restore++;
    }
    update(file);
    return name;
}

void set_assembler::rest()
{
    d_joint.reset();
    d_files.rest();
}

folder_status set_assembler::status() const
{
    folder_status current = d_files.status();
    current.list_awaited =
        d_set ? d_set->list.more_to_come || !d_collector.is_settled() : d_expects_list;
    if (d_set) {
        current.listed = d_set->list.files.size();
        current.missing = d_set->missing.size();
        current.unrepairable = d_set->lacks_room ? d_set->wanted.size() : 0;
    }
    return current;
}

} // namespace gr::uep
