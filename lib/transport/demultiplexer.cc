// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/demultiplexer.h"

#include <algorithm>

namespace gr::uep
{

constexpr float quality_smoothing = 0.25f;

arrivals demultiplexer::receive(const packet_layout& layout, const uint8_t* bits)
{
    const auto bytes = std::make_shared<std::vector<uint8_t>>(layout.frame_bytes());
    layout.from_bits(bits, bytes->data());

    arrivals found;
    found.frame = bytes;
    for (size_t index = 0; index < layout.packets(); index++) {
        const size_t size = layout.packet_size();
        const auto received = parse_packet({bytes->data() + index * size, size});
        if (!received)
            continue;
        found.good_packets++;
        const packet_kind kind = received->header.kind;
        if (kind == packet_kind::manifest || kind == packet_kind::chunk ||
            kind == packet_kind::repair) {
            found.file_packets.push_back(*received);
        } else if (kind == packet_kind::pdu) {
            d_pdus.add(*received, found.pdus);
        } else if (kind == packet_kind::stream) {
            const auto piece = d_stream.add(*received);
            if (!piece)
                continue;
            if (piece->lost_before > 0 && piece->bytes.size > 0)
                found.gaps.emplace_back(found.stream.size(), piece->lost_before);
            found.stream.insert(found.stream.end(), piece->bytes.data,
                                piece->bytes.data + piece->bytes.size);
            found.stream_ends = piece->ends;
        }
    }
    count(found.good_packets, layout.packets() - found.good_packets, false);
    d_status.pdus += found.pdus.size();
    d_status.stream = d_stream.status();
    return found;
}

void demultiplexer::count(uint64_t good, uint64_t lost, bool skipped)
{
    const float share = float(good) / float(std::max<uint64_t>(good + lost, 1));
    const bool first = d_status.packets_ok + d_status.packets_lost == 0;
    d_status.quality += (first ? 1 : quality_smoothing) * (share - d_status.quality);
    d_status.packets_ok += good;
    d_status.packets_lost += lost;
    d_status.skipped = skipped;
}

} // namespace gr::uep
