// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"
#include "transport.h"

#include "io/file_notifier.h"
#include "io/scheme_mailbox.h"

#include <gnuradio/uep/frame_decoder.h>
#include <gnuradio/uep/packet_decoder.h>

namespace gr::uep::python
{
namespace
{

destination with_listener(const py::dict& settings)
{
    destination where = to_destination(settings);
    if (settings.contains("listener")) {
        const auto [socket, receiver, ending] =
            settings["listener"].cast<std::tuple<int, size_t, std::string>>();
        where.on_file = file_notifier(socket, receiver, ending);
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

    py::class_<scheme_mailbox, std::shared_ptr<scheme_mailbox>>(m, "scheme_mailbox")
        .def(py::init<int, uint64_t>())
        .def("answer", &scheme_mailbox::answer);

    block_class<frame_decoder>(m, "frame_decoder")
        .def(py::init([](const std::vector<scheme::sptr>& schemes, const py::dict& where) {
            return frame_decoder::make(schemes, with_listener(where));
        }))
        .def("_learn_schemes",
             [](frame_decoder& block, std::shared_ptr<scheme_mailbox> mailbox) {
                 block.learn_schemes([mailbox](uint32_t identity, const std::string& description) {
                     return mailbox->ask(identity, description);
                 });
             })
        .def("_keep_pace", &frame_decoder::keep_pace)
        .def("_status", &status_of<frame_decoder>);
});

} // namespace
} // namespace gr::uep::python
