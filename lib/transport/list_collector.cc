// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/list_collector.h"

#include "util/byte_order.h"

namespace gr::uep
{

std::optional<file_list> list_collector::add(const packet& received)
{
    if (received.body.size < min_list_body || received.body.size >= max_packet_size)
        return std::nullopt;
    const uint64_t id = read_big_endian(received.body.data, short_id_size);
    const uint64_t size = read_big_endian(received.body.data + short_id_size, list_size_field);
    const size_t piece_size = list_piece_size(received.body.size);
    file_piece piece{piece_number::at(received.header.position)};
    if (size == 0 || size > max_list_size || piece.number.pass >= distinct_passes)
        return std::nullopt;
    if (const std::tuple heard{id, size, piece_size}; heard != d_heard) {
        reset();
        d_heard = heard;
        d_saved.emplace(d_store.open_draft(0, {}, true), piece_size);
        d_pieces.emplace(*d_saved, piece_size, size).set_size(size);
    }
    if (d_settled)
        return std::nullopt;

    std::copy_n(received.body.data + list_header_size, piece_size, piece.bytes.data());
    d_pieces->add(piece);
    while (d_pieces->has_work())
        d_pieces->decode_next();
    if (!d_pieces->is_whole())
        return std::nullopt;

    std::vector<uint8_t> bytes(size);
    d_saved->draft().content().read_padded(0, bytes.data(), size);
    reset();
    if (shortened(checksum_of({bytes.data(), size})) != id)
        return std::nullopt;
    auto list = parse_file_list({bytes.data(), size}, d_trusted);
    if ((d_settled = list.has_value()))
        d_heard = {id, size, piece_size};
    return list;
}

void list_collector::reset()
{
    d_pieces.reset();
    d_saved.reset();
    d_store.drafts.clear();
    d_heard = {};
    d_settled = false;
}

} // namespace gr::uep
