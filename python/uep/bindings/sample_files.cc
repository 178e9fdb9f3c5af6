// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include "blocks/sample_file.h"

namespace gr::uep::python
{
namespace
{

binding sample_files([](py::module_& m) {
    py::class_<sample_format>(m, "sample_format").def(py::init<char, unsigned, bool>());
    block_class<sample_reader>(m, "sample_reader")
        .def(construct<sample_reader, int, sample_format, std::vector<sample_reader::span>>())
        .def("bytes_moved", &sample_reader::bytes_moved)
        .def("error", &sample_reader::error);
    block_class<sample_writer>(m, "sample_writer")
        .def(construct<sample_writer, int, sample_format>())
        .def("bytes_moved", &sample_writer::bytes_moved)
        .def("error", &sample_writer::error);
});

} // namespace
} // namespace gr::uep::python
