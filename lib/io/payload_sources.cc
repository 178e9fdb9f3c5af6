// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/payload_sources.h"

#include "io/disk_file.h"
#include "io/folder_source.h"
#include "io/pipe_source.h"
#include "io/scratch_file.h"
#include "transport/file_carousel.h"

#include <stdexcept>

namespace gr::uep
{

static std::vector<named_file> open_files(std::vector<outgoing_file> files)
{
    if (files.empty())
        throw std::invalid_argument("a carousel needs at least one file");
    std::vector<named_file> opened;
    for (auto& file : files) {
        if (file.path.empty())
            opened.push_back({file.name, std::make_shared<memory_file>(std::move(file.content))});
        else
            opened.push_back({file.name, std::make_shared<disk_file>(file.path)});
    }
    return opened;
}

payload_sources::payload_sources(const std::vector<packet_layout>& layouts,
                                 std::vector<payload> payloads, double passes)
    : layers(layouts.size())
{
    if (payloads.size() > layouts.size())
        throw std::invalid_argument(std::to_string(payloads.size()) + " payloads for " +
                                    std::to_string(layouts.size()) + " layers");
    for (unsigned i = 0; i < payloads.size(); i++) {
        const size_t body = layouts[i].body_size(), packets = layouts[i].packets();
        const file_format format{body, payloads[i].secret_key, make_scratch_file};
        switch (payloads[i].kind) {
        case payload::source::none:
            break;
        case payload::source::files:
            layers[i] = std::make_shared<file_carousel>(open_files(std::move(payloads[i].files)),
                                                        format, passes);
            break;
        case payload::source::folder:
            layers[i] = std::make_shared<folder_source>(payloads[i].path, format, passes);
            break;
        case payload::source::stream:
            layers[i] = streams.emplace_back(std::make_shared<stream_source>(body, packets));
            break;
        case payload::source::pipe:
            layers[i] = std::make_shared<pipe_source>(body, packets, payloads[i].path);
            break;
        case payload::source::pdu:
            layers[i] = pdus[i + 1] = std::make_shared<pdu_source>(body);
            break;
        }
    }
}

} // namespace gr::uep
