// SPDX-License-Identifier: GPL-3.0-or-later
#include "python_callback.h"

#include "blocks/test_modulator.h"
#include "phy/frame/test_pattern.h"
#include "sim/layer_words.h"

#include <gnuradio/uep/modulator.h>

namespace gr::uep::python
{
namespace
{

/// Calls `listener(step)`, and waits for it.
decltype(level_sweep::on_step) step_listener(python_callback listener)
{
    return [=](size_t step) {
        python_callback::wait(listener.start([step](py::handle listen) { listen(step); }));
    };
}

const binding test_signal([](py::module_& module) {
    module.def("layer_words", [](const scheme& description) {
        std::vector<size_t> words;
        for (const layer_words& layer : words_of_layers(description))
            words.push_back(layer.word_bits.size());
        return words;
    });
    module.def("test_identity", phy::test_identity);
    module.def("test_frames",
               [](modulator& block) { return dynamic_cast<test_modulator&>(block).test_frames(); });
    module.def("send_test_signal",
               [](modulator& block) { dynamic_cast<test_modulator&>(block).send_test_signal({}); });
    module.def("send_test_sweep",
               [](modulator& block, std::vector<float> amplitudes, uint64_t step_frames,
                  uint64_t first_counted, uint64_t end_counted, py::object listener) {
                   level_sweep sweep{amplitudes, step_frames, first_counted, end_counted};
                   if (!listener.is_none())
                       sweep.on_step = step_listener(python_callback(listener));
                   dynamic_cast<test_modulator&>(block).send_test_signal(sweep);
               });
});

} // namespace
} // namespace gr::uep::python
