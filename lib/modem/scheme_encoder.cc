// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/scheme_encoder.h"

#include "modem/layer_layout.h"

namespace gr::uep
{

scheme_encoder::scheme_encoder(scheme::sptr description) : d_scheme(std::move(description))
{
    for (const slot& part : d_scheme->slots()) {
        const size_t symbols = d_scheme->frame_periods() * part.symbols;
        d_labels.resize(std::max(d_labels.size(), symbols));
        for (const level& each : part.levels)
            d_words.resize(std::max(d_words.size(), symbols * each.bits));
    }
    d_info.resize(d_words.size());
}

void scheme_encoder::encode(const uint8_t* const* layers, std::complex<float>* symbols,
                            size_t periods)
{
    const size_t batch = d_scheme->frame_periods();
    for (size_t first = 0; first < periods; first += batch)
        encode_batch(layers, symbols + first * d_scheme->period(), first,
                     std::min(batch, periods - first));
}

void scheme_encoder::encode_batch(const uint8_t* const* layers, std::complex<float>* symbols,
                                  size_t first, size_t periods)
{
    for (const slot& part : d_scheme->slots()) {
        const size_t count = periods * part.symbols;
        std::fill_n(d_labels.begin(), count, 0);
        for (size_t level = 0; level < part.levels.size(); level++) {
            for_each_run(*d_scheme, part, level, first, periods,
                         [&](size_t layer, size_t in_layer, size_t in_messages, size_t bits) {
                             const uint8_t* from = layers[layer] + in_layer;
                             std::transform(from, from + bits, &d_info[in_messages],
                                            [](uint8_t byte) -> uint8_t { return byte & 1; });
                         });
            part.levels[level].component->encode(d_info.data(), d_words.data(),
                                                 periods * words_per_period(part, level));
            add_to_labels(part, level, d_words.data(), d_labels.data(), count);
        }
        const std::complex<float>* points = part.points.data();
        for (size_t period = 0; period < periods; period++) {
            const uint16_t* labels = &d_labels[period * part.symbols];
            std::transform(labels, labels + part.symbols, symbols + period * d_scheme->period(),
                           [points](uint16_t label) { return points[label]; });
        }
        symbols += part.symbols;
    }
}

} // namespace gr::uep
