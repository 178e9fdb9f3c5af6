// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/outgoing_set.h"

#include "util/byte_order.h"

namespace gr::uep
{

outgoing_set::outgoing_set(std::vector<std::shared_ptr<outgoing_passes>> files, bool more_to_come,
                           const file_format& format)
    : d_list_piece_size(list_piece_size(format.body_size)),
      d_pass(1 + uint64_t(format.start_pass) % (distinct_passes - 1))
{
    std::sort(files.begin(), files.end(),
              [](const auto& a, const auto& b) { return a->short_id() < b->short_id(); });
    file_list list{{}, more_to_come};
    for (const auto& file : files) {
        d_pass_packets += file->pass_packets();
        if (!list.files.empty() && list.files.back().short_id == file->short_id())
            continue; // the same file was given twice
        list.files.push_back({file->description(), file->short_id(), file->content().size()});
        d_joint.files.push_back(file);
    }

    const auto bytes = serialize(list, format.secret_key);
    d_list.write(0, {bytes.data(), bytes.size()});
    d_list_id = shortened(d_list.checksum());
    d_list_chunks = chunks_for(bytes.size(), d_list_piece_size);
    d_list_start = uint64_t(format.start_pass * double(d_list_chunks));
    d_list_repair.emplace(d_list, d_list_piece_size, file_format{0}.scratch);
    // Joint repair is useless without the list, so the list has repair of its own from the first
    // pass on. A short one gets a few packets more, as bad luck could take most of it.
    d_list_credit = d_list_quota =
        d_list_chunks * 13 / 10 + std::min<uint64_t>(32, 1 + d_pass_packets / 32);

    d_joint.chunk_size = format.body_size - file_id_size;
    d_joint.first_chunks = list.first_chunks(d_joint.chunk_size);
    d_joint_id = list.joint_id();
    const uint32_t chunks = d_joint.first_chunks.back();
    if (list.files.size() > 1 && chunks > 0 && chunks <= max_file_chunks)
        d_repair.emplace(d_joint, d_joint.chunk_size, format.scratch);
}

void outgoing_set::count_packet()
{
    constexpr uint64_t packets_between_steps = 256;
    d_list_credit += d_list_quota;
    d_needs_pause = false;
    if (d_repair && d_index == 0 && ++d_packets % packets_between_steps == 0)
        d_repair->prepare(d_pass);
}

packet_header outgoing_set::next_of_list(uint8_t* body)
{
    d_list_credit -= std::min(d_list_credit, d_pass_packets);
    const uint64_t number = d_list_start + d_list_sent++, pass = number / d_list_chunks;
    const piece_number piece{uint32_t(pass % distinct_passes), uint32_t(number % d_list_chunks)};
    write_big_endian(d_list_id, body, short_id_size);
    write_big_endian(d_list.size(), body + short_id_size, list_size_field);
    uint8_t* bytes = body + list_header_size;
    if (piece.pass > 0)
        d_list_repair->read(pass, piece.index, bytes);
    else
        d_list.read_padded(piece.index * d_list_piece_size, bytes, d_list_piece_size);
    return {packet_kind::file_list, piece.position()};
}

std::optional<packet_header> outgoing_set::next_of_repair(uint8_t* body)
{
    d_repair->work_ahead(d_pass, d_index);
    if (!d_repair->read(d_pass, d_index, body + short_id_size))
        return std::nullopt;
    write_big_endian(d_joint_id, body, short_id_size);
    const piece_number piece{uint32_t(d_pass % distinct_passes), d_index};
    if (++d_index == d_joint.first_chunks.back()) {
        d_index = 0;
        // The joint file's chunks are sent only as the files' own, so their pass is left out.
        if (++d_pass % distinct_passes == 0) {
            d_pass++;
            d_needs_pause = d_repair->is_large();
        }
    }
    return packet_header{packet_kind::joint_repair, piece.position()};
}

void outgoing_set::joint_file::read(uint64_t offset, uint8_t* bytes, size_t count)
{
    while (count > 0) {
        const auto after =
            std::upper_bound(first_chunks.begin(), first_chunks.end(), offset / chunk_size);
        const outgoing_passes* file = files[after - first_chunks.begin() - 1].get();
        if (last_read && last_read != file)
            last_read->content().rest();
        last_read = file;
        const size_t here = std::min<uint64_t>(count, *after * chunk_size - offset);
        file->content().read_padded(offset - after[-1] * chunk_size, bytes, here);
        offset += here;
        bytes += here;
        count -= here;
    }
}

} // namespace gr::uep
