// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport.h"

#include "block_class.h"

#include "modem/layer_limits.h"
#include "transport/file_carousel.h"
#include "transport/file_signature.h"
#include "transport/stream_plan.h"

#include <gnuradio/uep/packet_encoder.h>

// Paths, and messages that may hold them, cross as bytes, since they need not be UTF-8.
namespace gr::uep::python
{

namespace
{

using namespace py::literals;

file_key to_key(py::handle bytes)
{
    const auto text = bytes.cast<std::string>();
    file_key key;
    if (text.size() != key.size())
        throw std::invalid_argument("a key has 32 bytes");
    std::copy(text.begin(), text.end(), key.begin());
    return key;
}

stream_settings to_stream_settings(const py::dict& given)
{
    stream_settings settings;
    settings.symbol_rate = given["symbol_rate"].cast<double>();
    settings.frame_length = given["frame_length"].cast<double>();
    settings.repair_delay = given["repair_delay"].cast<double>();
    settings.max_delay = given["max_delay"].cast<double>();
    settings.idle_timeout = given["idle_timeout"].cast<double>();
    settings.just_in_time = given["just_in_time"].cast<bool>();
    return settings;
}

std::vector<payload> to_payloads(const py::list& layers)
{
    using source = payload::source;
    static const std::map<std::string, source> kinds{
        {"none", source::none}, {"files", source::files}, {"stream", source::stream},
        {"pipe", source::pipe}, {"pdu", source::pdu},     {"folder", source::folder},
        {"udp", source::udp}};
    const auto text = [](py::handle item, const char* key) {
        return item.attr(key).cast<std::string>();
    };
    std::vector<payload> payloads;
    for (const py::handle layer : layers) {
        payloads.push_back({kinds.at(text(layer, "kind")), {}, text(layer, "path")});
        if (!layer.attr("secret_key").is_none())
            payloads.back().secret_key = to_key(layer.attr("secret_key"));
        if (!layer.attr("streaming").is_none())
            payloads.back().streaming = to_stream_settings(layer.attr("streaming"));
        for (const py::handle file : layer.attr("files"))
            payloads.back().files.push_back(
                {text(file, "name"), text(file, "path"), text(file, "content")});
    }
    return payloads;
}

py::dict to_dict(const transmit_status& status)
{
    py::list layers;
    for (const auto& layer : status.layers)
        layers.append(
            py::dict("bytes_sent"_a = layer.bytes_sent, "passes"_a = layer.passes,
                     "pdus_dropped"_a = layer.pdus_dropped, "files_pending"_a = layer.files_pending,
                     "file_warning"_a = py::bytes(layer.file_warning),
                     "bytes_dropped"_a = layer.bytes_dropped, "too_fast"_a = layer.too_fast));
    return py::dict("frames"_a = status.frames, "layers"_a = layers,
                    "error"_a = py::bytes(status.error));
}

py::dict to_dict(const layer_status& layer)
{
    py::list files;
    for (const auto& file : layer.folder.files)
        files.append(py::make_tuple(file.name, file.size, file.received, file.complete));
    py::object stream = py::none();
    if (const auto& found = layer.stream)
        stream = py::make_tuple(found->bytes, found->bytes_lost, found->bytes_dropped, found->ended,
                                py::bytes(found->path), found->reader_left);
    py::dict facts;
    facts["packets_ok"] = layer.packets_ok;
    facts["packets_lost"] = layer.packets_lost;
    facts["packets_repaired"] = layer.packets_repaired;
    facts["quality"] = layer.quality;
    facts["skipped"] = layer.skipped;
    facts["shed"] = layer.shed;
    facts["frames_shed"] = layer.frames_shed;
    facts["margin_db"] = layer.margin_db;
    facts["pdus"] = layer.pdus;
    facts["files"] = files;
    facts["files_finished"] = layer.folder.finished;
    facts["files_refused"] = layer.folder.refused;
    facts["files_corrupt"] = layer.folder.corrupt;
    facts["files_untrusted"] = layer.folder.untrusted;
    facts["last_untrusted"] =
        layer.folder.untrusted ? py::cast(layer.folder.last_untrusted) : py::none();
    facts["stream"] = stream;
    return facts;
}

void bind_blocks(py::module_& m)
{
    block_class<packet_encoder>(m, "packet_encoder")
        .def(py::init(
            [](scheme::sptr description, const py::list& layers, double repeat, bool live) {
                auto payloads = to_payloads(layers);
                const py::gil_scoped_release released;
                return packet_encoder::make(description, std::move(payloads), repeat, live);
            }))
        .def("_send",
             [](packet_encoder& block, unsigned layer, const std::string& pdu) {
                 return block.send(layer, reinterpret_cast<const uint8_t*>(pdu.data()), pdu.size());
             })
        .def("finish", &packet_encoder::finish, "No more PDUs will come.")
        .def("_status", [](const packet_encoder& block) { return to_dict(block.status()); });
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
            rates.push_back(stream_plan(layout, to_stream_settings(settings)).bit_rate);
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
        const file_key key = public_key_of(to_key(secret_key));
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
    destination where;
    where.folder = settings["folder"].cast<std::string>();
    where.streams = settings["streams"].cast<unsigned>();
    where.pipes = settings["pipes"].cast<std::map<unsigned, std::string>>();
    where.live = settings["live"].cast<bool>();
    where.backlog = settings["backlog"].cast<bool>();
    where.max_bytes = settings["max_bytes"].cast<uint64_t>();
    where.max_files = settings["max_files"].cast<uint64_t>();
    for (const py::handle key : settings["trusted_keys"])
        where.trusted_keys.push_back(to_key(key));
    where.clear_unfinished = settings["clear_unfinished"].cast<bool>();
    return where;
}

py::object to_python(const receive_status& status)
{
    py::list layers;
    for (const auto& layer : status.layers)
        layers.append(to_dict(layer));
    py::dict facts;
    facts["frames"] = status.frames;
    facts["frames_missed"] = status.frames_missed;
    facts["frames_unknown"] = status.frames_unknown;
    facts["scheme"] = status.scheme;
    facts["unknown_scheme"] = status.unknown_scheme;
    facts["esn0_db"] = status.esn0_db;
    facts["layers"] = layers;
    facts["error"] = py::bytes(status.error);
    return facts;
}

} // namespace gr::uep::python
