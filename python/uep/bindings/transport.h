// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include <gnuradio/uep/payload.h>

namespace gr::uep::python
{

destination to_destination(const py::dict& settings);
py::object to_python(const receive_status& status);

} // namespace gr::uep::python
