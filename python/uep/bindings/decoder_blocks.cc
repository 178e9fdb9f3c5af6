// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include "python_callback.h"
#include "transport.h"

#include <gnuradio/uep/frame_decoder.h>
#include <gnuradio/uep/packet_decoder.h>

namespace gr::uep::python
{
namespace
{

/// Calls `listener(layer, path)` for each finished file whose name has `ending`, and waits for it.
decltype(destination::on_file) file_listener(python_callback listener, std::string ending)
{
    return [=](unsigned layer, const std::string& path) {
        if (path.size() < ending.size() || path.substr(path.size() - ending.size()) != ending)
            return;
        auto call = listener.start([=](py::handle listen) {
            const py::object name = py::module_::import("os").attr("fsdecode")(py::bytes(path));
            listen(layer, py::module_::import("pathlib").attr("Path")(name));
        });
        try {
            if (python_callback::wait(call))
                call.get();
        } catch (const std::runtime_error& failure) {
            throw std::runtime_error("cannot use " + path + ": " + failure.what());
        }
    };
}

/// `reader(identity, description)` gives a scheme's kernel, or None.
frame_decoder::scheme_reader scheme_reader(python_callback reader)
{
    return [=](uint32_t identity, const std::string& description) {
        return reader.start([=](py::handle read) {
            return read(identity, py::bytes(description)).cast<scheme::sptr>();
        });
    };
}

destination with_listener(const py::dict& settings)
{
    destination where = to_destination(settings);
    if (settings.contains("listener")) {
        const auto [listener, ending] =
            settings["listener"].cast<std::pair<py::object, std::string>>();
        where.on_file = file_listener(python_callback(listener), ending);
    }
    return where;
}

template <typename Block>
py::object status_of(const Block& block)
{
    return to_python(block.status());
}

const binding decoder_blocks([](py::module_& m) {
    block_class<packet_decoder>(m, "packet_decoder")
        .def(py::init([](scheme::sptr description, const py::dict& where, unsigned layers) {
            return packet_decoder::make(description, with_listener(where), layers);
        }))
        .def("_status", &status_of<packet_decoder>);

    block_class<frame_decoder>(m, "frame_decoder")
        .def(py::init([](const std::vector<scheme::sptr>& schemes, const py::dict& where) {
            return frame_decoder::make(schemes, with_listener(where));
        }))
        .def("_learn_schemes",
             [](frame_decoder& block, py::object reader) {
                 block.learn_schemes(scheme_reader(python_callback(reader)));
             })
        .def("_keep_pace", &frame_decoder::keep_pace)
        .def("_status", &status_of<frame_decoder>);
});

} // namespace
} // namespace gr::uep::python
