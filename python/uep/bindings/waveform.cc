// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"

#include "phy/waveforms.h"

#include <gnuradio/uep/channel.h>
#include <gnuradio/uep/modulator.h>
#include <gnuradio/uep/synchronizer.h>

namespace gr::uep::python
{
namespace
{

const binding waveform([](py::module_& module) {
    module.def(
        "frame_length",
        [](size_t payload, const std::string& name) {
            return phy::find_waveform(name).frame_length(payload);
        },
        py::arg("payload_symbols"), py::arg("waveform") = phy::default_waveform().name);
    module.def("max_interleaver_depth", phy::max_depth, py::arg("payload_symbols"));

    py::class_<impairments>(module, "impairments")
        .def(py::init<>())
        .def_readwrite("clock_offset_ppm", &impairments::clock_offset_ppm)
        .def_readwrite("echo_db", &impairments::echo_db)
        .def_readwrite("echo_delay", &impairments::echo_delay)
        .def_readwrite("echo_phase", &impairments::echo_phase)
        .def_readwrite("fading_rate", &impairments::fading_rate)
        .def_readwrite("rician_k", &impairments::rician_k)
        .def_readwrite("phase_noise", &impairments::phase_noise)
        .def_readwrite("inverted", &impairments::inverted)
        .def_readwrite("carrier_offset", &impairments::carrier_offset)
        .def_readwrite("level_db", &impairments::level_db)
        .def_readwrite("dc_offset", &impairments::dc_offset)
        .def_readwrite("adc_bits", &impairments::adc_bits)
        .def_readwrite("slip_every", &impairments::slip_every)
        .def_readwrite("slip_samples", &impairments::slip_samples)
        .def_readwrite("symbol_rate", &impairments::symbol_rate)
        .def_readwrite("symbol_rate_is_given", &impairments::symbol_rate_is_given)
        .def_readwrite("multipath", &impairments::multipath)
        .def_readwrite("doppler", &impairments::doppler)
        .def_readwrite("impulse_db", &impairments::impulse_db)
        .def_readwrite("impulse_duty", &impairments::impulse_duty)
        .def_readwrite("impulse_length", &impairments::impulse_length)
        .def_readwrite("tones", &impairments::tones)
        .def_readwrite("iq_gain_db", &impairments::iq_gain_db)
        .def_readwrite("iq_phase", &impairments::iq_phase)
        .def_readwrite("amplifier_backoff_db", &impairments::amplifier_backoff_db)
        .def_readwrite("amplifier_smoothness", &impairments::amplifier_smoothness);

    module.def("announcement_length", [](size_t payload, const std::string& name) {
        return phy::find_waveform(name).announcement_length(payload);
    });
    block_class<modulator>(module, "modulator")
        .def(py::init(&modulator::make))
        .def("interleaver_depth", &modulator::interleaver_depth)
        .def("_announce",
             [](modulator& block, std::string callsign, std::string text, std::string description,
                unsigned frames_apart, double symbols_per_dot) {
                 block.announce({callsign, text, description, frames_apart, symbols_per_dot});
             })
        .def("_tag_as_live", &modulator::tag_as_live)
        .def("level_db", &modulator::level_db);
    block_class<synchronizer>(module, "synchronizer")
        .def(py::init(&synchronizer::make))
        .def("status", &synchronizer::status);
    block_class<channel>(module, "channel")
        .def(py::init(&channel::make))
        .def("set_esn0_db", &channel::set_esn0_db, py::arg("esn0_db"))
        .def("esn0_db", &channel::esn0_db)
        .def("set_impairments", &channel::set_impairments);
});

} // namespace
} // namespace gr::uep::python
