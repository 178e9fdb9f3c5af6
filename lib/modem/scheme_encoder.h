// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/scheme.h>

namespace gr::uep
{

/// Encodes every level of a scheme and maps the labels to symbols. Each thread needs its own.
class UEP_API scheme_encoder
{
public:
    explicit scheme_encoder(scheme::sptr description);

    /// `layers[i]` holds periods * layer_bits()[i] bits, in the lowest bit of each byte.
    void encode(const uint8_t* const* layers, std::complex<float>* symbols, size_t periods);

private:
    void encode_batch(const uint8_t* const* layers, std::complex<float>* symbols, size_t first,
                      size_t periods);

    scheme::sptr d_scheme;
    std::vector<uint8_t> d_info;
    std::vector<uint8_t> d_words;
    std::vector<uint16_t> d_labels;
};

} // namespace gr::uep
