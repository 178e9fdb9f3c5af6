// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include "blocks/search_gate.h"
#include "phy/dsp/down_converter.h"

namespace gr::uep::python
{
namespace
{

const binding search([](py::module_& module) {
    py::class_<phy::down_converter>(module, "down_converter")
        .def(py::init<double, double>(), py::arg("offset"), py::arg("width"))
        .def("rate", &phy::down_converter::rate)
        .def("convert", [](phy::down_converter& converter, const array<sample>& samples) {
            std::vector<sample> out;
            {
                const py::gil_scoped_release released;
                out = converter.convert(samples.data(), samples.size());
            }
            return array<sample>(out.size(), out.data());
        });
    block_class<search_gate>(module, "search_gate")
        .def(construct<search_gate, int, int, double, uint64_t>())
        .def("has_failed", &search_gate::has_failed);
});

} // namespace
} // namespace gr::uep::python
