// SPDX-License-Identifier: GPL-3.0-or-later
#include "python_callback.h"

#include "blocks/frame_history.h"
#include "receiver/journal.h"

#include <gnuradio/uep/frame_decoder.h>
#include <gnuradio/uep/modulator.h>
#include <gnuradio/uep/packet_encoder.h>
#include <gnuradio/uep/synchronizer.h>

#include <cmath>

namespace gr::uep::python
{
namespace
{

py::dict known_figures(const journal::figures& numbers)
{
    py::dict result;
    for (const auto& [name, value] : numbers)
        if (std::isfinite(value))
            result[name] = value;
    return result;
}

py::dict journal_entry(const journal::entry& entry)
{
    py::dict result = known_figures(entry.numbers);
    result["kind"] = entry.kind;
    result["sample"] = entry.sample;
    result["clock"] = entry.clock;
    for (const auto& [name, text] : entry.texts)
        result[name] = py::bytes(text);
    for (const auto& [name, list] :
         {std::pair{"layers", &entry.layers}, {"echoes", &entry.echoes}}) {
        py::list items;
        for (const journal::figures& each : *list)
            items.append(known_figures(each));
        result[name] = items;
    }
    return result;
}

/// Calls `read(entry)` for each entry of the decoder's journal, in order.
void open_journal(frame_decoder& decoder, double step, unsigned steps, py::object read)
{
    struct last_call {
        std::mutex mutex;
        std::future<void> future;
    };
    const auto events = dynamic_cast<journal_keeper&>(decoder).events;
    const auto last = std::make_shared<last_call>();
    const auto wake = [last, weak = std::weak_ptr(events), reader = python_callback(read)] {
        const std::lock_guard lock(last->mutex);
        last->future = reader.start([source = weak.lock()](py::handle call) {
            for (auto batch = source->take(); !batch.empty(); batch = source->take())
                for (const journal::entry& entry : batch)
                    call(journal_entry(entry));
        });
    };
    events->open(step, steps, wake, [last] {
        std::unique_lock lock(last->mutex);
        const std::future<void> call = std::move(last->future);
        lock.unlock();
        if (call.valid())
            python_callback::wait(call);
    });
}

const binding journal_bindings([](py::module_& module) {
    module.def("share_journal", [](synchronizer& sync, frame_decoder& decoder) {
        dynamic_cast<journal_keeper&>(sync).events = dynamic_cast<journal_keeper&>(decoder).events;
    });
    module.def("open_journal", &open_journal);
    module.def("frame_starts", [](modulator& block) {
        return dynamic_cast<frame_timer&>(block).frame_starts.take();
    });
    module.def("frame_counts", [](packet_encoder& block) {
        return dynamic_cast<payload_counter&>(block).frame_counts.take();
    });
});

} // namespace
} // namespace gr::uep::python
