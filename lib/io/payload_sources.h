// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/packet_layout.h"
#include "transport/pdu_source.h"
#include "transport/stream_plan.h"
#include "transport/stream_source.h"

namespace gr::uep
{

/// Opens each layer's payload as a packet_source. Layers beyond `payloads` are idle.
struct payload_sources {
    /// \throws std::runtime_error if a file or a pipe cannot be read.
    payload_sources(const std::vector<packet_layout>& layouts, std::vector<payload> payloads,
                    double passes, bool live);

    std::vector<std::shared_ptr<packet_source>> layers; ///< null if idle

    // The sources that the owner must feed with data.
    std::vector<std::shared_ptr<stream_source>> streams;  ///< in the order of their layers
    std::map<unsigned, std::shared_ptr<pdu_source>> pdus; ///< by layer

    std::map<unsigned, stream_plan> plans; ///< of the layers with a stream or PDUs
    bool just_in_time = false; ///< whether any layer asks for stream_settings::just_in_time

private:
    std::shared_ptr<packet_source> open_stream(unsigned layer, const packet_layout& layout,
                                               const payload& given, bool live);
};

} // namespace gr::uep
