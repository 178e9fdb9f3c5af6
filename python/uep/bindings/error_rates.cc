// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "codes/weight_enumerator.h"
#include "sim/error_counter.h"
#include "modem/mutual_information.h"
#include "sim/link_error_counter.h"
#include "phy/waveforms.h"

namespace gr::uep::python
{
namespace
{

template <typename Counter>
array<uint64_t> count_errors(Counter& counter, uint64_t seed, float n0, uint64_t first,
                             uint64_t last, uint32_t layer_mask)
{
    std::vector<error_counts> counts;
    {
        py::gil_scoped_release unlocked;
        counts = counter.count(seed, n0, first, last, layer_mask);
    }
    array<uint64_t> table({counts.size(), size_t{4}});
    uint64_t* cell = table.mutable_data();
    for (const error_counts& row : counts)
        for (const uint64_t value :
             {row.bit_errors, row.word_errors, row.bit_error_squares, row.word_error_squares})
            *cell++ = value;
    return table;
}

std::unique_ptr<phy::link_error_counter>
make_link_counter(const scheme& description, metric kind, const std::string& waveform,
                  double samples_per_symbol, double rolloff, uint32_t interleaver_depth,
                  const impairments& faults, bool perfect_receiver)
{
    const phy::link_settings settings{
        &phy::find_waveform(waveform), {samples_per_symbol, rolloff}, interleaver_depth, faults};
    return std::make_unique<phy::link_error_counter>(std::make_shared<scheme>(description), kind,
                                                     settings, perfect_receiver);
}

py::tuple weights_of(const array<uint8_t>& rows, const array<uint8_t>& marked)
{
    if (rows.ndim() != 2 || marked.size() != rows.shape(1))
        throw std::invalid_argument("expected a matrix, and one mark for each of its columns");
    weight_totals totals;
    {
        py::gil_scoped_release unlocked;
        totals = enumerate_weights(rows.data(), rows.shape(0), rows.shape(1), marked.data());
    }
    return py::make_tuple(totals.words, totals.marked_ones);
}

double summed_information(const array<std::complex<double>>& points, uint32_t known,
                          const std::vector<uint32_t>& groups,
                          const std::vector<std::pair<double, double>>& noise)
{
    const std::vector<std::complex<double>> copy(points.data(), points.data() + points.size());
    std::vector<noise_level> levels;
    for (const auto& [n0, weight] : noise)
        levels.push_back({n0, weight});
    py::gil_scoped_release unlocked;
    double sum = 0;
    for (const uint32_t group : groups)
        sum += mutual_information(copy, known, group, levels).mean;
    return sum;
}

binding error_rates([](py::module_& m) {
    py::class_<error_counter>(m, "error_counter")
        .def(py::init([](const scheme& description, metric kind, std::optional<float> rice_factor) {
            return std::make_unique<error_counter>(std::make_shared<scheme>(description), kind,
                                                   rice_factor);
        }))
        .def("batch_periods", &error_counter::batch_periods)
        .def("layer_words", &error_counter::layer_words)
        .def("count", &count_errors<error_counter>);
    py::class_<phy::link_error_counter>(m, "link_error_counter")
        .def(py::init(&make_link_counter))
        .def("counted_periods", &phy::link_error_counter::counted_periods)
        .def("layer_words", &phy::link_error_counter::layer_words)
        .def("count", &count_errors<phy::link_error_counter>);
    m.def("enumerate_weights", &weights_of);
    m.def("mutual_information", &summed_information);
});

} // namespace
} // namespace gr::uep::python
