// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include "blocks/radio_blocks.h"

namespace gr::uep::python
{
namespace
{

using SoapySDR::Device;
using SoapySDR::Kwargs;
using std::string;
using unlocked = py::call_guard<py::gil_scoped_release>;
using device_class = py::class_<radio_device, std::shared_ptr<radio_device>>;

/// Binds a question that SoapySDR asks of a direction and a channel.
template <typename Result, typename... Arguments>
void query(device_class& bound, const char* name,
           Result (Device::*method)(int, size_t, Arguments...) const)
{
    bound.def(
        name,
        [method](radio_device& self, Arguments... arguments) {
            return self.call(
                [&](Device& radio, int way) { return (radio.*method)(way, 0, arguments...); });
        },
        unlocked());
}

/// The same for a setting, which replaces the last one made through this name.
template <typename... Arguments>
void setting(device_class& bound, const char* name,
             void (Device::*method)(int, size_t, Arguments...))
{
    bound.def(
        name,
        [name, method](radio_device& self, std::decay_t<Arguments>... arguments) {
            self.set(name, [=](Device& radio, int way) { (radio.*method)(way, 0, arguments...); });
        },
        unlocked());
}

/// Binds a question about the whole radio.
template <typename Action>
void fact(device_class& bound, const char* name, Action action)
{
    bound.def(name, [action](radio_device& self) { return self.call(action); }, unlocked());
}

template <typename Result>
using of_channel = Result (Device::*)(int, size_t) const;
template <typename Result>
using of_part = Result (Device::*)(int, size_t, const string&) const;

void bind_device(py::module_& m)
{
    using SoapySDR::Range;
    using SoapySDR::RangeList;
    py::class_<Range>(m, "radio_range", py::module_local())
        .def_property_readonly("low", &Range::minimum)
        .def_property_readonly("high", &Range::maximum)
        .def_property_readonly("step", &Range::step);
    py::class_<radio_quirks>(m, "radio_quirks")
        .def_readwrite("stream_arguments", &radio_quirks::stream_arguments)
        .def_readwrite("lead_in", &radio_quirks::lead_in)
        .def_readwrite("flush", &radio_quirks::flush)
        .def_readwrite("forgets_settings", &radio_quirks::forgets_settings)
        .def_readwrite("borrow_buffers", &radio_quirks::borrow_buffers)
        .def_readwrite("short_write_is_failure", &radio_quirks::short_write_is_failure)
        .def_readwrite("unsafe_error_log", &radio_quirks::unsafe_error_log);

    device_class bound(m, "radio_device");
    bound.def(py::init<const string&, bool>())
        .def_readwrite("quirks", &radio_device::quirks)
        .def("set_gains", &radio_device::set_gains, unlocked())
        .def("try_stream", &radio_device::try_stream, unlocked());
    fact(bound, "channels", [](Device& radio, int way) { return radio.getNumChannels(way); });
    fact(bound, "hardware_key", [](Device& radio, int) { return radio.getHardwareKey(); });
    fact(bound, "master_clock_rate", [](Device& radio, int) { return radio.getMasterClockRate(); });
    query(bound, "antennas", &Device::listAntennas);
    query(bound, "antenna", &Device::getAntenna);
    setting(bound, "set_antenna", &Device::setAntenna);
    query(bound, "gain_stages", &Device::listGains);
    query(bound, "has_gain_mode", &Device::hasGainMode);
    setting(bound, "set_gain_mode", &Device::setGainMode);
    query(bound, "gain", of_channel<double>(&Device::getGain));
    query(bound, "gain", of_part<double>(&Device::getGain));
    query(bound, "gain_range", of_channel<Range>(&Device::getGainRange));
    query(bound, "gain_range", of_part<Range>(&Device::getGainRange));
    query(bound, "mixers", &Device::listFrequencies);
    query(bound, "frequency", of_channel<double>(&Device::getFrequency));
    query(bound, "frequency", of_part<double>(&Device::getFrequency));
    query(bound, "frequency_ranges", of_channel<RangeList>(&Device::getFrequencyRange));
    query(bound, "frequency_ranges", of_part<RangeList>(&Device::getFrequencyRange));
    setting<double, const Kwargs&>(bound, "set_frequency", &Device::setFrequency);
    setting<const string&, double, const Kwargs&>(bound, "set_mixer", &Device::setFrequency);
    query(bound, "sample_rate", &Device::getSampleRate);
    query(bound, "sample_rate_ranges", &Device::getSampleRateRange);
    setting(bound, "set_sample_rate", &Device::setSampleRate);
    query(bound, "bandwidth", &Device::getBandwidth);
    query(bound, "bandwidth_ranges", &Device::getBandwidthRange);
    setting(bound, "set_bandwidth", &Device::setBandwidth);
}

binding radio([](py::module_& m) {
    m.def("radio_drivers", &radio_drivers);
    m.def("find_radios", &find_radios, unlocked());
    bind_device(m);

    py::class_<radio_stream, std::shared_ptr<radio_stream>>(m, "radio_stream")
        .def("set_tuning", &radio_stream::set_tuning)
        .def("failure", &radio_stream::failure)
        .def("samples", &radio_stream::samples)
        .def("gaps", &radio_stream::gaps);
    py::class_<radio_writer, radio_stream, std::shared_ptr<radio_writer>>(m, "radio_writer")
        .def(py::init<std::shared_ptr<radio_device>, double>());
    py::class_<radio_reader, radio_stream, std::shared_ptr<radio_reader>>(m, "radio_reader")
        .def(py::init<std::shared_ptr<radio_device>, double>())
        .def("control_gain", &radio_reader::control_gain, unlocked())
        .def("clipped", &radio_reader::clipped)
        .def("gain_changes", &radio_reader::gain_changes)
        .def("is_overloaded", &radio_reader::is_overloaded);
    block_class<radio_source>(m, "radio_source")
        .def(construct<radio_source, std::shared_ptr<radio_reader>>());
    block_class<radio_sink>(m, "radio_sink")
        .def(construct<radio_sink, std::shared_ptr<radio_writer>>());
});

} // namespace
} // namespace gr::uep::python
