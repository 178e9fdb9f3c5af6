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

    // The C++ code checks its own arguments, and Python users get its message as an InputError.
    py::register_local_exception_translator([](std::exception_ptr thrown) {
        try {
            std::rethrow_exception(thrown);
        } catch (const std::invalid_argument& error) {
            const auto errors = py::module_::import("gnuradio.uep.errors");
            // The message may quote a user's file, in any encoding.
            const auto message = py::bytes(error.what()).attr("decode")("utf-8", "replace");
            PyErr_SetObject(errors.attr("InputError").ptr(), message.ptr());
        }
    });

    gr::uep::python::bind_model(module);
    for (const auto bind : gr::uep::python::registered())
        bind(module);
}
