// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include "blocks/radio_edge.h"
#include "blocks/sample_file.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Modules.hpp>
#include <SoapySDR/Registry.hpp>

namespace gr::uep::python
{
namespace
{

/// Loads the drivers, which opens no radio and searches for none.
std::vector<std::string> soapy_drivers()
{
    // loadModules() reports a faulty module again on each call.
    static const bool loaded = (SoapySDR::loadModules(), true);
    static_cast<void>(loaded);
    std::vector<std::string> names;
    for (const auto& driver : SoapySDR::Registry::listFindFunctions())
        names.push_back(driver.first);
    return names;
}

/// Sets up and closes a stream on a radio that this process has open, and returns the driver's
/// objection, if any. gr-soapy would meet it inside the scheduler, and hang.
std::string stream_objection(const std::string& arguments, bool transmit)
{
    SoapySDR::Device* radio;
    try {
        radio = SoapySDR::Device::make(arguments);
    } catch (const std::exception&) {
        return ""; // Some drivers hide a radio that is in use, which says nothing of its stream.
    }
    std::string objection;
    try {
        const int direction = transmit ? SOAPY_SDR_TX : SOAPY_SDR_RX;
        radio->closeStream(radio->setupStream(direction, SOAPY_SDR_CF32, {0}));
    } catch (const std::exception& error) {
        objection = error.what();
    }
    SoapySDR::Device::unmake(radio);
    return objection;
}

template <typename Block, typename... Arguments>
auto construct()
{
    return py::init(
        [](Arguments... arguments) { return gnuradio::make_block_sptr<Block>(arguments...); });
}

binding radio([](py::module_& m) {
    const auto unlocked = py::call_guard<py::gil_scoped_release>();
    m.def("soapy_drivers", &soapy_drivers);
    m.def("stream_objection", &stream_objection, unlocked);
    m.def(
        "find_radios",
        [](const std::string& driver) {
            return SoapySDR::Device::enumerate(SoapySDR::Kwargs{{"driver", driver}});
        },
        unlocked);

    py::class_<sample_format>(m, "sample_format").def(py::init<char, unsigned, bool>());
    block_class<sample_reader>(m, "sample_reader")
        .def(construct<sample_reader, int, sample_format, std::vector<sample_reader::span>>())
        .def("bytes_moved", &sample_reader::bytes_moved)
        .def("error", &sample_reader::error);
    block_class<sample_writer>(m, "sample_writer")
        .def(construct<sample_writer, int, sample_format>())
        .def("bytes_moved", &sample_writer::bytes_moved)
        .def("error", &sample_writer::error);
    block_class<radio_feed>(m, "radio_feed").def(construct<radio_feed, uint64_t, uint64_t>());
    block_class<radio_meter>(m, "radio_meter")
        .def(construct<radio_meter>())
        .def("samples", &radio_meter::samples)
        .def("clipped", &radio_meter::clipped)
        .def("overflows", &radio_meter::overflows);
});

} // namespace
} // namespace gr::uep::python
