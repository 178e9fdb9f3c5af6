// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/checking_decoder.h"
#include "modem/demapper.h"

#include <gnuradio/uep/scheme.h>

namespace gr::uep
{

/// The multistage decoder: demap a level given earlier decisions, decode it, pass its word on.
/// One for each thread.
class UEP_API scheme_decoder
{
public:
    explicit scheme_decoder(scheme::sptr description, metric kind = metric::exact);

    /// Decode whole periods of symbols in complex noise of variance `n0`.
    ///
    /// `layers[i]` receives periods * layer_bits()[i] bits, one a byte. A null pointer skips that
    /// layer, and with it every level that no other layer needs. `reliabilities`, if given,
    /// holds one for each symbol, as in `observation`.
    void decode(const std::complex<float>* symbols, size_t periods, float n0,
                uint8_t* const* layers, const float* reliabilities = nullptr);

    /// From now on, gives zeros where a level needs a word that has surely failed, and has no
    /// better chance than that word had. It saves time for a receiver, but would falsify bit error
    /// rates.
    void skip_levels_after_failure();

private:
    struct stage {
        demapper demapping;
        std::unique_ptr<decoder> component;
        const checking_decoder* checks = nullptr; // the component, if it can tell a failure
        uint32_t skipped_on_failure = 0;          // the levels that are skipped then
    };

    void decode_slot(size_t index, const observation& seen, size_t first, size_t periods,
                     uint8_t* const* layers);

    scheme::sptr d_scheme;
    std::vector<std::vector<stage>> d_stages; // by slot, then level
    size_t d_batch;                           // periods that are decoded at once
    std::vector<std::complex<float>> d_symbols;
    std::vector<float> d_reliabilities;
    std::vector<float> d_llrs;
    std::vector<uint8_t> d_info;
    std::vector<uint8_t> d_words;
    std::vector<uint16_t> d_labels;
};

} // namespace gr::uep
