// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include "blocks/sample_file.h"

namespace gr::uep::python
{
namespace
{

binding sample_files([](py::module_& m) {
    py::class_<sample_format>(m, "sample_format")
        .def(py::init<char, unsigned, bool>())
        .def("fields", [](const sample_format& format) {
            return std::tuple(format.kind, format.bits, format.big_endian);
        });
    m.def("guess_format", [](std::string_view bytes) {
        return guess_format(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size());
    });
    block_class<sample_reader>(m, "sample_reader")
        .def(construct<sample_reader, int, sample_format, std::vector<sample_reader::span>, double,
                       bool>())
        .def("set_times", &sample_reader::set_times)
        .def("format", &sample_reader::format)
        .def("samples", &sample_reader::samples)
        .def("read",
             [](sample_reader& reader, int most) -> std::optional<array<gr_complex>> {
                 array<gr_complex> samples(most);
                 gr_complex* out = samples.mutable_data();
                 int count;
                 {
                     const py::gil_scoped_release released;
                     count = reader.read_samples(out, most);
                 }
                 if (count < 0)
                     return std::nullopt;
                 samples.resize({count});
                 return samples;
             })
        .def("error", &sample_reader::error);
    block_class<sample_writer>(m, "sample_writer")
        .def(construct<sample_writer, int, sample_format>())
        .def("bytes_moved", &sample_writer::bytes_moved)
        .def("error", &sample_writer::error);
});

} // namespace
} // namespace gr::uep::python
