// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/hier_block2.h>

namespace gr::uep::python
{
namespace
{

/// GNU Radio keeps both ends of a message connection in the block that made it. With an owning
/// pointer to itself there, a hierarchical block would never be freed.
basic_block_sptr unowned(hier_block2& block) { return {basic_block_sptr(), &block}; }

const binding weak_blocks([](py::module_& module) {
    module.def("connect_message_input",
               [](hier_block2& outer, const std::string& port, basic_block_sptr inner) {
                   outer.msg_connect(unowned(outer), port, inner, port);
               });
    module.def("connect_message_output",
               [](hier_block2& outer, const std::string& port, basic_block_sptr inner) {
                   outer.msg_connect(inner, port, unowned(outer), port);
               });

    // For tests, which check that a block's C++ half has been freed.
    using weak_block = std::weak_ptr<basic_block>;
    py::class_<weak_block>(module, "weak_block")
        .def(py::init([](basic_block& block) { return block.weak_from_this(); }))
        .def("expired", [](const weak_block& block) { return block.expired(); });
});

} // namespace
} // namespace gr::uep::python
