// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <vector>

namespace gr::uep::python
{

static std::vector<void (*)(py::module_&)>& registered()
{
    static std::vector<void (*)(py::module_&)> functions;
    return functions;
}

binding::binding(void (*bind)(py::module_&)) { registered().push_back(bind); }

} // namespace gr::uep::python

PYBIND11_MODULE(uep_python, module)
{
    // The blocks' base classes must be known before ours.
    py::module_::import("gnuradio.gr");

    gr::uep::python::bind_model(module);
    for (const auto bind : gr::uep::python::registered())
        bind(module);
}
