// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "channel/gaussian_noise.h"
#include "modem/scheme_decoder.h"
#include "modem/scheme_encoder.h"
#include "modem/single_stage.h"

// The kernels behind the NumPy functions. arrays.py checks the arguments and gives users readable
// errors; the checks here only prevent access out of bounds.
namespace gr::uep::python
{
namespace
{

using symbol_array = array<std::complex<float>>;
using reliability_array = std::optional<array<float>>;
using bit_arrays = std::vector<array<uint8_t>>;

const uint8_t* data_of(const bit_arrays& arrays, size_t index, size_t size)
{
    if (static_cast<size_t>(arrays.at(index).size()) != size)
        throw std::invalid_argument("an array of bits has the wrong size");
    return arrays[index].data();
}

const float* data_of(const reliability_array& reliabilities, const symbol_array& symbols)
{
    if (reliabilities && reliabilities->size() != symbols.size())
        throw std::invalid_argument("each symbol needs one reliability");
    return reliabilities ? reliabilities->data() : nullptr;
}

symbol_array encode(const scheme::sptr& description, const bit_arrays& layers)
{
    const size_t periods = layers.at(0).size() / description->layer_bits()[0];
    std::vector<const uint8_t*> in;
    for (const size_t bits : description->layer_bits())
        in.push_back(data_of(layers, in.size(), periods * bits));
    symbol_array symbols(periods * description->period());
    auto* out = symbols.mutable_data();
    {
        const py::gil_scoped_release released;
        scheme_encoder(description).encode(in.data(), out, periods);
    }
    return symbols;
}

bit_arrays decode(const scheme::sptr& description, const symbol_array& symbols, float n0,
                  const reliability_array& reliabilities, size_t wanted, metric kind)
{
    const size_t periods = symbols.size() / description->period();
    bit_arrays layers;
    std::vector<uint8_t*> out(description->layers());
    for (size_t layer = 0; layer < wanted; layer++)
        out[layer] =
            layers.emplace_back(periods * description->layer_bits().at(layer)).mutable_data();
    {
        const py::gil_scoped_release released;
        scheme_decoder(description, kind)
            .decode(symbols.data(), periods, n0, out.data(), data_of(reliabilities, symbols));
    }
    return layers;
}

array<float> demap(const scheme::sptr& description, size_t level, const symbol_array& symbols,
                   float n0, const reliability_array& reliabilities, const bit_arrays& earlier,
                   metric kind)
{
    single_stage stage(description, level, earlier.size(), kind);
    const size_t count = symbols.size();
    std::vector<const uint8_t*> words;
    for (size_t i = 0; i < earlier.size(); i++)
        words.push_back(data_of(earlier, i, count * description->slots()[0].levels[i].bits));
    array<float> soft(count * stage.values_per_symbol());
    float* out = soft.mutable_data();
    {
        const py::gil_scoped_release released;
        stage.demap(symbols.data(), words.data(), count, n0, out, data_of(reliabilities, symbols));
    }
    return soft;
}

symbol_array add_noise(const symbol_array& symbols, float n0, uint64_t seed)
{
    symbol_array noisy(symbols.size());
    auto* out = noisy.mutable_data();
    {
        const py::gil_scoped_release released;
        gaussian_noise(seed).add(symbols.data(), out, symbols.size(), n0);
    }
    return noisy;
}

const binding array_functions([](py::module_& module) {
    module.def("encode", &encode);
    module.def("decode", &decode);
    module.def("demap", &demap);
    module.def("add_noise", &add_noise);
});

} // namespace
} // namespace gr::uep::python
