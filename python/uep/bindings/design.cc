// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "transport/packet_layout.h"

namespace gr::uep::python
{

static binding frame_budget([](py::module_& module) {
    module.attr("min_frame_symbols") = scheme::min_frame_symbols;
    module.def("stream_bits_in_frame", [](size_t layer_bits) -> size_t {
        if (layer_bits < 8 * min_packet_size)
            return 0;
        const packet_layout layout(1, layer_bits);
        return 8 * layout.packets() * (layout.body_size() - fragment_header_size);
    });
});

} // namespace gr::uep::python
