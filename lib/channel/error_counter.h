// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/gaussian_noise.h"
#include "modem/scheme_decoder.h"
#include "modem/scheme_encoder.h"

#include <optional>

namespace gr::uep
{

/// One layer's errors over some periods. Errors come in bursts but periods are independent, so the
/// squares of each period's count give the variance.
struct error_counts {
    uint64_t bit_errors = 0;
    uint64_t word_errors = 0;
    uint64_t bit_error_squares = 0;
    uint64_t word_error_squares = 0;
};

/// Sends random bits through encoder, channel and decoder, and counts what comes back wrong.
///
/// A seed defines an endless sequence of periods, made in batches that do not depend on each other,
/// so any part of it can be simulated anywhere. One for each thread.
class UEP_API error_counter
{
public:
    /// With `rice_factor` (0 is Rayleigh) each symbol fades independently, at a mean power of 1,
    /// and the decoder knows the gain.
    error_counter(scheme::sptr description, metric kind, std::optional<float> rice_factor);

    size_t batch_periods() const { return d_scheme->frame_periods(); }

    /// Code words in a period that carry bits of each layer.
    std::vector<size_t> layer_words() const;

    /// Count the errors in periods [first, last) of the layers whose bit is set in `layer_mask`.
    ///
    /// The result holds one entry for each layer of each batch that the range touches.
    std::vector<error_counts> count(uint64_t seed, float n0, uint64_t first, uint64_t last,
                                    uint32_t layer_mask);

private:
    struct layer_buffers {
        size_t period_bits;
        std::vector<size_t> word_bits; // of each word in a period
        std::vector<uint8_t> sent;
        std::vector<uint8_t> decoded;
    };

    void run_batch(gaussian_noise& random, float n0, uint32_t layer_mask);
    void add_faded_noise(gaussian_noise& random, float n0);
    static error_counts compare(const layer_buffers& layer, size_t first, size_t last);

    scheme::sptr d_scheme;
    scheme_encoder d_encoder;
    scheme_decoder d_decoder;
    std::optional<float> d_rice_factor;
    std::vector<layer_buffers> d_layers;
    std::vector<std::complex<float>> d_symbols;
    std::vector<std::complex<float>> d_noise;
    std::vector<float> d_reliabilities;
};

} // namespace gr::uep
