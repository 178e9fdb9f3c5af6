// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include "blocks/radio_blocks.h"
#include "python_callback.h"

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
            return self.call([&](Device& radio, int way) {
                return (radio.*method)(way, self.channel, arguments...);
            });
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
            self.set(name, [=, channel = self.channel](Device& radio, int way) {
                (radio.*method)(way, channel, arguments...);
            });
        },
        unlocked());
}

/// Binds a call that needs no channel. `action` gets the driver, the direction and the arguments.
template <typename... Arguments, typename Action>
void of_radio(device_class& bound, const char* name, Action action)
{
    bound.def(
        name,
        [action](radio_device& self, Arguments... arguments) {
            return self.call(
                [&](Device& radio, int way) { return action(radio, way, arguments...); });
        },
        unlocked());
}

/// The driver's own description of a setting or of a stream's argument.
void bind_argument_info(py::module_& m)
{
    using SoapySDR::ArgInfo;
    py::class_<ArgInfo>(m, "radio_argument", py::module_local())
        .def_readonly("key", &ArgInfo::key)
        .def_readonly("options", &ArgInfo::options)
        .def_property_readonly("is_switch",
                               [](const ArgInfo& info) { return info.type == ArgInfo::BOOL; });
}

/// Waits for each command, as gr-uhd does, so that they take effect in order.
radio_command_handler command_handler(python_callback obey)
{
    return [=](const pmt::pmt_t& message) {
        python_callback::wait(obey.start([=](py::handle call) { call(message); }));
    };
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
        .def_readwrite("forgets_settings", &radio_quirks::forgets_settings)
        .def_readwrite("borrow_buffers", &radio_quirks::borrow_buffers)
        .def_readwrite("short_write_is_failure", &radio_quirks::short_write_is_failure)
        .def_readwrite("unsafe_error_log", &radio_quirks::unsafe_error_log);

    py::class_<radio_queue>(m, "radio_queue").def(py::init<Kwargs, uint64_t, uint64_t, uint64_t>());

    device_class bound(m, "radio_device");
    bound.def(py::init<const string&, bool>())
        .def_readwrite("channel", &radio_device::channel)
        .def("opened_with", &radio_device::opened_with)
        .def("write_setting", &radio_device::write_setting, unlocked())
        .def_readwrite("quirks", &radio_device::quirks)
        .def("set_gains", &radio_device::set_gains, unlocked())
        .def("try_stream", &radio_device::try_stream, unlocked());
    of_radio(bound, "channels", [](Device& radio, int way) { return radio.getNumChannels(way); });
    of_radio(bound, "hardware_key", [](Device& radio, int) { return radio.getHardwareKey(); });
    of_radio(bound, "master_clock_rate",
             [](Device& radio, int) { return radio.getMasterClockRate(); });
    of_radio(bound, "hardware_info", [](Device& radio, int) { return radio.getHardwareInfo(); });
    of_radio(bound, "frontend",
             [](Device& radio, int way) { return radio.getFrontendMapping(way); });
    of_radio<string>(bound, "set_frontend", [](Device& radio, int way, auto name) {
        radio.setFrontendMapping(way, name);
    });
    of_radio(bound, "clock_sources", [](Device& radio, int) { return radio.listClockSources(); });
    of_radio(bound, "clock_source", [](Device& radio, int) { return radio.getClockSource(); });
    of_radio<string>(bound, "set_clock_source",
                     [](Device& radio, int, auto name) { radio.setClockSource(name); });
    of_radio(bound, "time_sources", [](Device& radio, int) { return radio.listTimeSources(); });
    of_radio(bound, "time_source", [](Device& radio, int) { return radio.getTimeSource(); });
    of_radio<string>(bound, "set_time_source",
                     [](Device& radio, int, auto name) { radio.setTimeSource(name); });
    of_radio(bound, "sensors", [](Device& radio, int) { return radio.listSensors(); });
    of_radio<string>(bound, "sensor",
                     [](Device& radio, int, auto name) { return radio.readSensor(name); });
    of_radio(bound, "settings", [](Device& radio, int) { return radio.getSettingInfo(); });
    of_radio<string>(bound, "setting",
                     [](Device& radio, int, auto key) { return radio.readSetting(key); });
    query(bound, "channel_settings", of_channel<SoapySDR::ArgInfoList>(&Device::getSettingInfo));
    query(bound, "channel_setting", of_part<string>(&Device::readSetting));
    query(bound, "stream_arguments", &Device::getStreamArgsInfo);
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
    m.def("radio_driver_version", &radio_driver_version);
    bind_argument_info(m);
    bind_device(m);

    py::class_<radio_stream, std::shared_ptr<radio_stream>>(m, "radio_stream")
        .def("set_tuning", &radio_stream::set_tuning)
        .def("failure", &radio_stream::failure)
        .def("samples", &radio_stream::samples)
        .def("gaps", &radio_stream::gaps)
        .def("lost_packets", &radio_stream::lost_packets);
    py::class_<radio_writer, radio_stream, std::shared_ptr<radio_writer>>(m, "radio_writer")
        .def(py::init<std::shared_ptr<radio_device>, double, radio_queue, radio_queue>())
        .def("is_live", &radio_writer::is_live);
    py::class_<radio_reader, radio_stream, std::shared_ptr<radio_reader>>(m, "radio_reader")
        .def(py::init<std::shared_ptr<radio_device>, double, radio_queue>())
        .def("control_gain", &radio_reader::control_gain, unlocked())
        .def("note_gain", &radio_reader::note_gain, unlocked())
        .def("clipped", &radio_reader::clipped)
        .def("raw_samples", &radio_reader::raw_samples)
        .def("gain_changes", &radio_reader::gain_changes)
        .def("is_overloaded", &radio_reader::is_overloaded);
    block_class<radio_source>(m, "radio_source")
        .def(
            py::init([](std::shared_ptr<radio_reader> radio, long buffer_samples, py::object obey) {
                return gnuradio::make_block_sptr<radio_source>(
                    radio, buffer_samples, command_handler(python_callback(obey)));
            }))
        .def("outlive_radio", &radio_source::outlive_radio)
        .def("replace_radio", &radio_source::replace_radio);
    block_class<radio_sink>(m, "radio_sink")
        .def(py::init([](std::shared_ptr<radio_writer> radio, py::object obey, py::object on_tag) {
            const auto on_ignored_tag = [tell = python_callback(on_tag)](const string& key) {
                python_callback::wait(tell.start([=](py::handle call) { call(key); }));
            };
            return gnuradio::make_block_sptr<radio_sink>(
                radio, command_handler(python_callback(obey)), on_ignored_tag);
        }));
});

} // namespace
} // namespace gr::uep::python
