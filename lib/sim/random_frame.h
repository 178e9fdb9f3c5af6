// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/gaussian_noise.h"
#include "modem/scheme_decoder.h"
#include "modem/scheme_encoder.h"
#include "sim/layer_words.h"

namespace gr::uep
{

/// One frame of random bits, to be encoded, decoded and compared. Layers count from 0.
class UEP_API random_frame
{
public:
    random_frame(scheme::sptr description, metric kind);

    size_t layers() const { return d_layers.size(); }

    /// For each layer, the number of code words in a period that carry its bits.
    std::vector<size_t> layer_words() const;

    /// Draws new random bits for every layer.
    void draw(gaussian_noise& random);

    /// Writes a frame's symbols.
    void encode(std::complex<float>* symbols);

    /// Decodes the layers whose bit is set in `layer_mask`. `reliabilities` may be null.
    void decode(const std::complex<float>* symbols, float n0, const float* reliabilities,
                uint32_t layer_mask);

    /// A decoded layer's errors in the periods [first, last).
    error_counts errors(size_t layer, size_t first, size_t last) const;

    /// The errors charged for a missed frame: every word, and half the bits, as if they were
    /// guessed. The sums of squares are left at 0.
    error_counts errors_if_missed(size_t layer) const;

private:
    struct layer_buffers {
        uep::layer_words words;
        std::vector<uint8_t> sent;
        std::vector<uint8_t> decoded;
    };

    scheme::sptr d_scheme;
    scheme_encoder d_encoder;
    scheme_decoder d_decoder;
    std::vector<layer_buffers> d_layers;
};

} // namespace gr::uep
