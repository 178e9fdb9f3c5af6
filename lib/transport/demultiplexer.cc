// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/demultiplexer.h"

#include <algorithm>
#include <numeric>

namespace gr::uep
{

constexpr size_t quality_frames = 4;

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
        if (belongs_to_files(kind)) {
            found.file_packets.push_back(*received);
        } else if (kind == packet_kind::coded) {
            d_repair.add(*received, index, layout.packets(), d_repaired);
            take_repaired(found);
        } else {
            take_live(*received, found);
        }
    }
    count(1, found.good_packets, layout.packets() - found.good_packets, false);
    end_frames(1, found);
    return found;
}

arrivals demultiplexer::count_lost(const packet_layout& layout, uint64_t frames, bool skipped)
{
    arrivals found;
    count(frames, 0, frames * layout.packets(), skipped);
    end_frames(frames, found);
    return found;
}

arrivals demultiplexer::finish()
{
    arrivals found;
    end_frames(repair_block::max_frames, found);
    return found;
}

void demultiplexer::take_live(const packet& received, arrivals& found)
{
    if (received.header.kind == packet_kind::pdu)
        d_pdus.add(received, found.pdus);
    else if (received.header.kind == packet_kind::stream)
        if (const auto piece = d_stream.add(received))
            d_units.add(*piece, found);
}

void demultiplexer::take_repaired(arrivals& found)
{
    for (const auto& bytes : d_repaired)
        if (const auto inner = parse_packet({bytes.data(), bytes.size()}))
            take_live(*inner, found);
    d_repaired.clear();
}

void demultiplexer::end_frames(uint64_t frames, arrivals& found)
{
    d_repair.pass(frames, d_repaired);
    take_repaired(found);
    d_status.packets_repaired = d_repair.repaired();
    d_status.pdus += found.pdus.size();
    if ((d_status.stream = d_stream.status()))
        d_units.correct(*d_status.stream);
}

void demultiplexer::count(uint64_t frames, uint64_t good, uint64_t lost, bool skipped)
{
    const float share = float(good) / float(std::max<uint64_t>(good + lost, 1));
    d_shares.insert(d_shares.begin(), std::min<uint64_t>(frames, quality_frames), share);
    d_shares.resize(std::min(d_shares.size(), quality_frames));
    d_status.quality = std::accumulate(d_shares.begin(), d_shares.end(), 0.f) /
                       float(std::max<size_t>(d_shares.size(), 1));
    d_status.packets_ok += good;
    d_status.packets_lost += lost;
    d_status.skipped = skipped;
}

} // namespace gr::uep
