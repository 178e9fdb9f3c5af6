// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/reassembly.h"

namespace gr::uep
{

std::optional<stream_piece> stream_assembler::add(const packet& received)
{
    byte_span body = received.body;
    const auto piece = parse_fragment(body);
    if (!piece)
        return std::nullopt;
    const uint32_t position = received.header.position;
    if (d_status && d_status->ended && piece->last && piece->bytes.size == 0 &&
        position == d_expected)
        return std::nullopt;

    // A step backwards means that a new stream has begun, and that we missed its start.
    const uint32_t ahead = position - d_expected;
    const bool new_stream = !d_status || d_status->ended || ahead >> 31;
    const uint32_t lost = piece->first ? 0 : new_stream ? position : ahead;
    const bool breaks_off =
        d_status && !d_status->ended && d_status->bytes > 0 && (new_stream || piece->first);
    d_expected = position + static_cast<uint32_t>(piece->bytes.size);

    if (!d_status)
        d_status = stream_status{};
    d_status->bytes += piece->bytes.size;
    d_status->bytes_lost += lost;
    d_status->breaks += breaks_off;
    d_status->ended = piece->last;
    return stream_piece{lost, piece->bytes, new_stream || piece->first, piece->last, body};
}

void pdu_assembler::add(const packet& received, std::vector<std::vector<uint8_t>>& pdus)
{
    if (received.header.position != d_expected)
        d_partial.reset();
    d_expected = received.header.position + 1;

    byte_span body = received.body;
    while (const auto piece = parse_fragment(body)) {
        if (piece->first)
            d_partial.emplace();
        if (!d_partial || d_partial->size() + piece->bytes.size > max_pdu_size) {
            d_partial.reset();
            continue;
        }
        d_partial->insert(d_partial->end(), piece->bytes.data,
                          piece->bytes.data + piece->bytes.size);
        if (piece->last) {
            pdus.push_back(std::move(*d_partial));
            d_partial.reset();
        }
    }
}

} // namespace gr::uep
