// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport.h"

#include "block_class.h"
#include "structs.h"

#include "modem/layer_limits.h"
#include "transport/file_carousel.h"
#include "transport/file_signature.h"
#include "transport/stream_plan.h"

#include <gnuradio/uep/packet_encoder.h>

namespace gr::uep::python
{

void structs::assign(file_key& key, py::handle bytes)
{
    const auto text = bytes.cast<std::string>();
    if (text.size() != key.size())
        throw std::invalid_argument("a key has 32 bytes");
    std::copy(text.begin(), text.end(), key.begin());
}

void structs::assign(payload::source& kind, py::handle name)
{
    using source = payload::source;
    static const std::map<std::string, source> kinds{
        {"none", source::none}, {"files", source::files}, {"stream", source::stream},
        {"pipe", source::pipe}, {"pdu", source::pdu},     {"folder", source::folder},
        {"udp", source::udp}};
    kind = kinds.at(name.cast<std::string>());
}

namespace
{

using structs::from_python;

void bind_blocks(py::module_& m)
{
    block_class<packet_encoder>(m, "packet_encoder")
        .def(py::init(
            [](scheme::sptr description, const py::list& layers, double repeat, bool live) {
                auto payloads = from_python<std::vector<payload>>(layers);
                const py::gil_scoped_release released;
                return packet_encoder::make(description, std::move(payloads), repeat, live);
            }))
        .def("_send",
             [](packet_encoder& block, unsigned layer, const std::string& pdu) {
                 return block.send(layer, reinterpret_cast<const uint8_t*>(pdu.data()), pdu.size());
             })
        .def("finish", &packet_encoder::finish, "No more PDUs will come.")
        .def("_status",
             [](const packet_encoder& block) { return structs::to_python(block.status()); });
    m.def("default_destination", [] { return structs::to_python(destination{}); });
}

void bind_layouts(py::module_& m)
{
    m.def("packet_layouts", [](const scheme& description) {
        py::list layers;
        for (const auto& layout : packet_layouts(description))
            layers.append(py::make_tuple(layout.packets(), layout.packet_size()));
        return layers;
    });
    m.def("stream_bit_rates", [](const scheme& description, const py::dict& settings) {
        std::vector<double> rates;
        for (const auto& layout : packet_layouts(description))
            rates.push_back(stream_plan(layout, from_python<stream_settings>(settings)).bit_rate);
        return rates;
    });
    m.def("file_capacities",
          [](const scheme& description, uint64_t frames, size_t name_size, bool is_signed) {
              py::list layers;
              for (const auto& layout : packet_layouts(description))
                  layers.append(file_carousel::capacity(
                      layout.body_size(), frames * layout.packets(), name_size, is_signed));
              return layers;
          });
    m.def("public_key_of", [](const py::bytes& secret_key) {
        const file_key key = public_key_of(from_python<file_key>(secret_key));
        return py::bytes(std::string(key.begin(), key.end()));
    });
    m.def("hopeless_layers", [](scheme::sptr description, double n0) {
        return layer_limits(description, packet_bits(*description)).hopeless(n0);
    });
}

const binding blocks(bind_blocks);
const binding layouts(bind_layouts);

} // namespace

destination to_destination(const py::dict& settings)
{
    const py::dict fields = settings.attr("copy")();
    fields.attr("pop")("listener", py::none()); // the caller makes `on_file` of it
    return from_python<destination>(fields);
}

py::object to_python(const receive_status& status) { return structs::to_python(status); }

} // namespace gr::uep::python
