// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "codes/block_trellis.h"
#include "codes/soft_values.h"
#include "modem/simd_targets.h"

#include <gnuradio/uep/block_code.h>
#include <gnuradio/uep/presets.h>
#include <gnuradio/uep/scheme.h>
#include <gnuradio/uep/trellis_decoded_code.h>

namespace gr::uep::python
{
namespace
{

using level_tuple =
    std::tuple<std::shared_ptr<code>, unsigned, std::vector<std::pair<unsigned, size_t>>, uint32_t>;
using slot_tuple = std::tuple<array<std::complex<float>>, std::vector<level_tuple>, size_t>;

std::shared_ptr<scheme> make_scheme(const std::vector<slot_tuple>& given)
{
    std::vector<slot> slots;
    for (const auto& [points, levels, symbols] : given) {
        slots.push_back({{points.data(), points.data() + points.size()}, {}, symbols});
        for (const auto& [component, bits, parts, needs] : levels) {
            slots.back().levels.push_back({component, bits, {}, needs});
            for (const auto& [layer, size] : parts)
                slots.back().levels.back().parts.push_back({layer, size});
        }
    }
    return std::make_shared<scheme>(std::move(slots));
}

array<uint8_t> encode_words(const code& component, const array<uint8_t>& info)
{
    const size_t count = info.size() / component.dimension();
    array<uint8_t> words(count * component.length());
    uint8_t* out = words.mutable_data();
    {
        const py::gil_scoped_release released;
        component.encode(info.data(), out, count);
    }
    return words;
}

py::tuple decode_words(const code& component, const array<float>& soft)
{
    const size_t values = component.soft_length(), count = soft.size() / values;
    const size_t n = component.length(), k = component.dimension();
    array<uint8_t> info(count * k), words(count * n);
    uint8_t *info_out = info.mutable_data(), *words_out = words.mutable_data();
    {
        const py::gil_scoped_release released;
        const auto worker = component.make_decoder();
        // Sanitise and decode in batches, of a multiple of 32 words so that decoders which put one
        // word in each SIMD lane are kept full.
        const size_t batch = std::min(count, ((size_t{1} << 13) / values + 1) * 32);
        std::vector<float> finite(batch * values);
        for (size_t first = 0; first < count; first += batch) {
            const size_t size = std::min(batch, count - first);
            copy_finite(soft.data() + first * values, finite.data(), size * values);
            worker->decode(finite.data(), info_out + first * k, words_out + first * n, size);
        }
    }
    return py::make_tuple(info, words);
}

} // namespace

std::vector<std::vector<uint8_t>> matrix_rows(const array<uint8_t>& matrix)
{
    const auto view = matrix.unchecked<2>();
    std::vector<std::vector<uint8_t>> rows;
    for (py::ssize_t row = 0; row < view.shape(0); row++)
        rows.emplace_back(view.data(row, 0), view.data(row, 0) + view.shape(1));
    return rows;
}

void bind_model(py::module_& module)
{
    py::enum_<metric>(module, "metric")
        .value("exact", metric::exact)
        .value("max_log", metric::max_log)
        .value("projection", metric::projection);

    py::class_<code, std::shared_ptr<code>>(module, "code")
        .def_property_readonly("length", &code::length)
        .def_property_readonly("dimension", &code::dimension)
        .def_property_readonly("metric_bits", &code::metric_bits)
        .def_property_readonly("soft_length", &code::soft_length)
        .def("encode", &encode_words)
        .def("decode", &decode_words);

    py::class_<scheme, std::shared_ptr<scheme>>(module, "scheme")
        .def(py::init(&make_scheme))
        .def_property_readonly("frame_periods", &scheme::frame_periods)
        .def_property_readonly("frame_symbols", &scheme::frame_symbols)
        .def_property_readonly("identity", &scheme::identity);

    module.def("load_preset", [](const std::string& name) {
        return std::const_pointer_cast<scheme>(load_preset(name));
    });
    module.def("block_code",
               [](const array<uint8_t>& generator, unsigned order, unsigned distance) {
                   return make_block_code(matrix_rows(generator), order, distance);
               });
    module.def("trellis_decoded_code", [](const array<uint8_t>& generator) {
        return make_trellis_decoded_code(matrix_rows(generator));
    });
    module.def("two_stage_code", [](const array<uint8_t>& generator, size_t first_part,
                                    const array<uint8_t>& extra_rows) {
        return make_two_stage_code(matrix_rows(generator), first_part, matrix_rows(extra_rows));
    });
    module.def("trellis_branches", [](const array<uint8_t>& generator) {
        return trellis_branches(matrix_rows(generator));
    });
    module.attr("max_trellis_branches") = block_trellis::max_branches;
    module.def("simd_targets", &simd_targets);
    module.def("force_simd_target", &force_simd_target);
}

} // namespace gr::uep::python
