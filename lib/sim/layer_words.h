// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/scheme.h>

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

/// How one layer's bits in a period are shared among code words. The simulator and the receiver
/// both count errors with it.
struct layer_words {
    size_t period_bits = 0;
    std::vector<size_t> word_bits = {}; ///< the layer's bits in each word that carries some

    /// Compares whole periods of the layer's bits, one per byte.
    error_counts errors(const uint8_t* sent, const uint8_t* decoded, size_t periods) const;
};

/// One for each layer.
UEP_API std::vector<layer_words> words_of_layers(const scheme& description);

} // namespace gr::uep
