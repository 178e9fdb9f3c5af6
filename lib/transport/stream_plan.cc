// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/stream_plan.h"

#include "util/require.h"
#include "transport/mpeg_ts.h"
#include "transport/stream_units.h"

#include <cmath>

namespace gr::uep
{

stream_plan::stream_plan(const packet_layout& layout, const stream_settings& settings)
    : body_size(layout.body_size()),
      symbol_rate(settings.symbol_rate > 0 ? settings.symbol_rate : assumed_symbol_rate),
      frame_seconds(settings.frame_length / symbol_rate)
{
    require(frame_seconds > 0 && std::isfinite(frame_seconds), "a frame must take some time");
    if (settings.repair_delay > 0) {
        repair = repair_block::for_delay(settings.repair_delay / frame_seconds);
        const auto least = std::lround(1e3 * repair_block::least_delay * frame_seconds + 0.5);
        require(repair.has_value(), "repair needs a delay of " + std::to_string(least) +
                                        " ms or more at this symbol rate");
        require(body_size >= min_packet_size,
                "repair needs packets of " +
                    std::to_string(min_packet_size + layout.packet_size() - body_size) +
                    " bytes, and a layer's have " + std::to_string(layout.packet_size()));
        body_size = inner_body_size(body_size);
        frame_seconds *= double(repair->frames()) / double(repair->data);
    }
    // Each datagram costs its end mark, and at worst as much again in space that is too small for a
    // mark.
    const size_t bytes = layout.packets() * (body_size - fragment_header_size - marks_header_size);
    const double share = double(ts_packet_size) / (ts_packet_size + 2 * datagram_mark_size);
    bit_rate = share * 8 * double(bytes) / frame_seconds;
}

} // namespace gr::uep
