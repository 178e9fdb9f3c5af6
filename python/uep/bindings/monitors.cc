// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "receiver/monitors.h"

#include <gnuradio/uep/frame_decoder.h>
#include <gnuradio/uep/synchronizer.h>

namespace gr::uep::python
{
namespace
{

template <typename T>
array<T> to_array(const std::vector<T>& values)
{
    return array<T>(py::ssize_t(values.size()), values.data());
}

const binding monitors([](py::module_& module) {
    module.def("latest_samples", [](synchronizer& block) {
        return to_array(dynamic_cast<sample_monitor&>(block).latest_samples());
    });
    module.def("latest_symbols", [](frame_decoder& block) {
        const decided_symbols latest = [&] {
            const py::gil_scoped_release released;
            return dynamic_cast<frame_monitor&>(block).latest_symbols();
        }();
        return py::make_tuple(to_array(latest.symbols), to_array(latest.decisions));
    });
});

} // namespace
} // namespace gr::uep::python
