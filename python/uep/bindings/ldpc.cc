// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "codes/nr_base_graphs.h"
#include "codes/punctured_code.h"

#include <gnuradio/uep/ldpc_code.h>

namespace gr::uep::python
{

static binding ldpc_codes([](py::module_& module) {
    module.def("nr_ldpc_code", &make_nr_ldpc_code);
    module.def("alist_code", &make_alist_code, py::call_guard<py::gil_scoped_release>());
    module.def("punctured_code", &make_punctured_code);
    module.def("nr_graph", [](unsigned graph, size_t k) {
        if (graph < 1 || graph > 2 || k > nr_block_limit(graph))
            throw py::value_error("there is no such graph");
        const lifted_graph lifted = lift_nr_graph(graph, k);
        py::list circulants;
        for (size_t row = 0; row < lifted.rows.size(); row++)
            for (const circulant& each : lifted.rows[row])
                circulants.append(py::make_tuple(row, each.column, each.shift));
        return py::make_tuple(lifted.lifting, circulants);
    });
});

} // namespace gr::uep::python
