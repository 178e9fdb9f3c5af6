// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/random_frame.h"

#include <optional>

namespace gr::uep
{

/// Sends random bits through encoder, channel and decoder, and counts what comes back wrong.
///
/// A seed defines an endless sequence of the scheme's periods. They are made in independent
/// batches, so any worker can simulate any part of the sequence. Each thread needs its own counter.
class UEP_API error_counter
{
public:
    /// With `rice_factor` (0 is Rayleigh) each symbol fades independently, at a mean power of 1,
    /// and the decoder knows the gain.
    error_counter(scheme::sptr description, metric kind, std::optional<float> rice_factor);

    size_t batch_periods() const { return d_scheme->frame_periods(); }

    /// For each layer, the number of code words in a period that carry its bits.
    std::vector<size_t> layer_words() const { return d_frame.layer_words(); }

    /// Count the errors in periods [first, last) of the layers whose bit is set in `layer_mask`.
    ///
    /// The result holds one entry for each layer of each batch that the range touches.
    std::vector<error_counts> count(uint64_t seed, float n0, uint64_t first, uint64_t last,
                                    uint32_t layer_mask);

private:
    void run_batch(gaussian_noise& random, float n0, uint32_t layer_mask);
    void add_faded_noise(gaussian_noise& random, float n0);

    scheme::sptr d_scheme;
    random_frame d_frame;
    std::optional<float> d_rice_factor;
    std::vector<std::complex<float>> d_symbols;
    std::vector<std::complex<float>> d_gains;
    std::vector<float> d_reliabilities;
};

} // namespace gr::uep
