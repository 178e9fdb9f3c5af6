// SPDX-License-Identifier: GPL-3.0-or-later
// A whole link at the level of packets, with no file, pipe or thread.
#include "transport/memory_store.h"
#include "stored_packets.h"
#include "transport/demultiplexer.h"
#include "transport/file_assembler.h"
#include "transport/multiplexer.h"
#include "transport/pdu_source.h"
#include "transport/stream_source.h"

#include <doctest/doctest.h>

namespace gr::uep
{
namespace
{

using bytes = std::vector<uint8_t>;

TEST_CASE("files, a stream and PDUs are sent and reassembled in memory, through a lost frame")
{
    // Each frame has one packet per layer: 185 bytes of a file, 89 of the stream, or one PDU.
    const std::vector<packet_layout> layouts{{1, 8 * 200}, {2, 8 * 100}, {3, 8 * 50}};
    constexpr size_t lost_frame = 3, stream_step = 89, pdu_size = 39;

    const std::map<std::string, std::string> files{{"a", random_text(2000, 1)}, {"b", "short"}};
    std::vector<named_file> named;
    for (const auto& [name, content] : files)
        named.push_back({name, std::make_shared<memory_file>(content)});
    bytes stream(1000);
    fill_pseudo_random(2, stream.data(), stream.size());
    std::vector<bytes> pdus;
    const auto queue = std::make_shared<pdu_source>(layouts[2].body_size());
    for (uint8_t value = 0; value < 6; value++)
        queue->push({pdus.emplace_back(pdu_size, value).data(), pdu_size});
    queue->end();
    const auto writer = std::make_shared<stream_source>(layouts[1].body_size(), 1);
    multiplexer sender(
        layouts,
        {std::make_shared<file_carousel>(named, file_format{layouts[0].body_size()}, 2), writer,
         queue},
        true);

    memory_store store;
    file_assembler assembler(store, 1);
    demultiplexer receivers[3];
    bytes stream_received, bits[] = {bytes(1600), bytes(800), bytes(400)};
    std::vector<bytes> pdus_received;
    size_t written = 0;
    for (size_t frame = 0; sender.poll({}) == multiplexer::action::send; frame++) {
        written += writer->write({stream.data() + written, stream.size() - written});
        if (written == stream.size())
            writer->end();
        uint8_t* const layers[] = {bits[0].data(), bits[1].data(), bits[2].data()};
        sender.write_frame(layers);
        for (size_t i = 0; i < 3; i++) {
            bits[i][70] ^= frame == lost_frame;
            const arrivals found = receivers[i].receive(layouts[i], layers[i]);
            for (const packet& each : found.file_packets)
                assembler.add(each);
            stream_received.insert(stream_received.end(), found.stream.begin(), found.stream.end());
            pdus_received.insert(pdus_received.end(), found.pdus.begin(), found.pdus.end());
        }
    }

    CHECK(store.files == files);
    const auto gap = stream.begin() + lost_frame * stream_step;
    stream.erase(gap, gap + stream_step);
    CHECK(stream_received == stream);
    CHECK(receivers[1].status().stream->bytes_lost == stream_step);
    CHECK(receivers[1].status().stream->ended);
    pdus.erase(pdus.begin() + lost_frame);
    CHECK(pdus_received == pdus);
    for (const auto& receiver : receivers)
        CHECK(receiver.status().packets_lost == 1);
}

} // namespace
} // namespace gr::uep
