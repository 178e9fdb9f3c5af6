// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "transport/stream_plan.h"

namespace gr::uep::python
{

static binding frame_budget([](py::module_& module) {
    module.attr("min_frame_symbols") = scheme::min_frame_symbols;
    module.def("stream_bits_in_frame", [](size_t layer_bits) -> double {
        if (layer_bits < 8 * min_packet_size)
            return 0;
        stream_settings frame_a_second;
        frame_a_second.symbol_rate = frame_a_second.frame_length;
        return stream_plan(packet_layout(1, layer_bits), frame_a_second).bit_rate;
    });
});

} // namespace gr::uep::python
