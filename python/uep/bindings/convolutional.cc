// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/uep/convolutional_code.h>

namespace gr::uep::python
{

static binding convolutional([](py::module_& module) {
    py::class_<convolutional_code, code, std::shared_ptr<convolutional_code>>(module,
                                                                              "convolutional_code")
        .def(py::init([](std::vector<unsigned> generators, unsigned memory, unsigned inputs,
                         size_t steps, std::vector<unsigned> puncturing, bool tail_biting,
                         bool systematic, bool joint) {
                 return std::make_shared<convolutional_code>(convolutional_parameters{
                     std::move(generators), memory, inputs, steps, std::move(puncturing),
                     tail_biting, systematic, joint});
             }),
             py::kw_only(), py::arg("generators"), py::arg("memory"), py::arg("inputs"),
             py::arg("steps"), py::arg("puncturing"), py::arg("tail_biting"), py::arg("systematic"),
             py::arg("joint"))
        .def("branch_bits", py::vectorize(&convolutional_code::branch_bits))
        .def("branch_message", py::vectorize(&convolutional_code::branch_message));
});

} // namespace gr::uep::python
