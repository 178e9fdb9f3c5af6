// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/file_carousel.h"
#include "transport/packet_layout.h"

namespace gr::uep
{

inline std::string random_text(size_t size, uint64_t seed)
{
    std::string text(size, 0);
    fill_pseudo_random(seed, reinterpret_cast<uint8_t*>(text.data()), size);
    return text;
}

struct stored_packet {
    packet_header header;
    std::vector<uint8_t> body;
    operator packet() const { return {header, {body.data(), body.size()}}; }
};

inline std::vector<stored_packet> drain(packet_source& source, size_t body_size)
{
    std::vector<stored_packet> packets;
    while (source.poll(1) != supply::finished) {
        packets.push_back({{}, std::vector<uint8_t>(body_size)});
        packets.back().header = source.next(packets.back().body.data());
    }
    return packets;
}

inline std::vector<stored_packet> passes_of(std::string name, std::string content,
                                            const file_format& format, double passes)
{
    file_carousel carousel({{std::move(name), std::make_shared<memory_file>(std::move(content))}},
                           format, passes);
    return drain(carousel, format.body_size);
}

/// The packets of files that are sent as a set, with a file list and joint repair.
inline std::vector<stored_packet> passes_of_set(const std::map<std::string, std::string>& files,
                                                file_format format, double passes)
{
    std::vector<named_file> named;
    for (const auto& [name, content] : files)
        named.push_back({name, std::make_shared<memory_file>(content)});
    format.listed = true;
    file_carousel carousel(named, format, passes);
    return drain(carousel, format.body_size);
}

inline std::vector<stored_packet> one_pass(std::string name, std::string content, size_t body_size)
{
    return passes_of(std::move(name), std::move(content), {body_size}, 1);
}

} // namespace gr::uep
