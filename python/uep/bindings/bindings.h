// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;

namespace gr::uep::python
{

/// A contiguous NumPy array, converted on the way in if need be.
template <typename T>
using array = py::array_t<T, py::array::c_style | py::array::forcecast>;

/// Define a static object of this type to add one file's bindings to the module. Its function runs
/// after `code`, `scheme` and `metric` have been bound, in no set order among the other files'.
struct binding {
    explicit binding(void (*bind)(py::module_&));
};

void bind_model(py::module_& module);

/// The rows of a two-dimensional array.
std::vector<std::vector<uint8_t>> matrix_rows(const array<uint8_t>& matrix);

} // namespace gr::uep::python
