// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include "python_callback.h"

#include "blocks/search_gate.h"
#include "phy/dsp/down_converter.h"

namespace gr::uep::python
{
namespace
{

/// `searcher(first, count)` gives a signal's offset, symbol rate and roll-off, or None; and the
/// length of a longer excerpt to try, or 0.
search_gate::search_function search_function(python_callback searcher)
{
    return [=](uint64_t first, uint64_t count) {
        return searcher.start([=](py::handle search) {
            using found = std::optional<std::array<double, 3>>;
            const auto [signal, longer] = search(first, count).cast<std::pair<found, uint64_t>>();
            search_gate::search_result result{std::nullopt, longer};
            if (signal)
                result.signal = search_gate::tuning{(*signal)[0], (*signal)[1], (*signal)[2]};
            return result;
        });
    };
}

const binding search([](py::module_& module) {
    py::class_<phy::down_converter>(module, "down_converter")
        .def(py::init<double, double>(), py::arg("offset"), py::arg("width"))
        .def("rate", &phy::down_converter::rate)
        .def("convert", [](phy::down_converter& converter, const array<sample>& samples) {
            std::vector<sample> out;
            {
                const py::gil_scoped_release released;
                out = converter.convert(samples.data(), samples.size());
            }
            return array<sample>(out.size(), out.data());
        });
    block_class<search_gate>(module, "search_gate")
        .def(py::init([](int spool, py::object searcher, double sample_rate, uint64_t length) {
            return gnuradio::make_block_sptr<search_gate>(
                spool, search_function(python_callback(searcher)), sample_rate, length);
        }))
        .def("start_tuned",
             [](search_gate& gate, double symbol_rate, double rolloff, uint64_t patience) {
                 gate.start_tuned({0, symbol_rate, rolloff}, patience);
             })
        .def("failure", &search_gate::failure);
});

} // namespace
} // namespace gr::uep::python
