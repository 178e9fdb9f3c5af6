// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/payload_sources.h"

#include "io/disk_file.h"
#include "io/folder_source.h"
#include "io/pipe_source.h"
#include "io/scratch_file.h"
#include "io/udp_source.h"
#include "transport/file_carousel.h"

#include <cmath>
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
                                 std::vector<payload> payloads, double passes, bool live)
    : layers(layouts.size())
{
    if (payloads.size() > layouts.size())
        throw std::invalid_argument(std::to_string(payloads.size()) + " payloads for " +
                                    std::to_string(layouts.size()) + " layers");
    for (unsigned i = 0; i < payloads.size(); i++) {
        const size_t body = layouts[i].body_size();
        if (!(payloads[i].start_pass >= 0 && payloads[i].start_pass < distinct_passes))
            throw std::invalid_argument("the pass to start with must be from 0 to below 16");
        if (payloads[i].start_pass > 0 && passes != 0)
            throw std::invalid_argument("only files that are sent for ever can start later");
        const bool listed =
            payloads[i].kind == payload::source::folder || payloads[i].files.size() > 1;
        const file_format format{body, payloads[i].secret_key, make_scratch_file, listed,
                                 payloads[i].start_pass};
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
        default:
            layers[i] = open_stream(i + 1, layouts[i], payloads[i], live);
        }
    }
}

static pipe_source::overflow overflow_policy(const stream_settings& settings, bool live)
{
    if (!live || std::isinf(settings.max_delay))
        return pipe_source::overflow::wait;
    if (settings.max_delay > 0)
        return pipe_source::overflow::drop;
    // Without the symbol rate, nothing tells whether a stream is late.
    return settings.symbol_rate > 0 ? pipe_source::overflow::drop_if_late
                                    : pipe_source::overflow::wait;
}

std::shared_ptr<packet_source> payload_sources::open_stream(unsigned layer,
                                                            const packet_layout& layout,
                                                            const payload& given, bool live)
{
    constexpr double usual_max_delay = 2;
    const stream_settings& settings = given.streaming;
    const stream_plan& plan = plans.try_emplace(layer, layout, settings).first->second;
    const size_t body = plan.body_size, packets = layout.packets();
    const bool limited = settings.max_delay > 0;
    just_in_time |= live && settings.just_in_time;

    std::shared_ptr<packet_source> source;
    if (given.kind == payload::source::pdu) {
        source = pdus[layer] = std::make_shared<pdu_source>(body);
        if (live)
            pdus[layer]->keep_pace(plan.frame_seconds, packets,
                                   limited ? settings.max_delay : INFINITY);
    } else {
        std::shared_ptr<stream_source> stream;
        if (given.kind == payload::source::udp)
            stream = std::make_shared<udp_source>(body, packets, given.path, settings.idle_timeout);
        else if (given.kind == payload::source::pipe)
            stream = std::make_shared<pipe_source>(body, packets, given.path,
                                                   overflow_policy(settings, live));
        else
            stream = streams.emplace_back(std::make_shared<stream_source>(body, packets));
        if (live)
            stream->keep_pace(plan.frame_seconds, limited ? settings.max_delay : usual_max_delay);
        source = stream;
    }
    if (!plan.repair)
        return source;
    return std::make_shared<coded_source>(source, layout.body_size(), packets, *plan.repair);
}

} // namespace gr::uep
