// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/checking_decoder.h"
#include "modem/demapper.h"

#include <gnuradio/uep/scheme.h>

namespace gr::uep
{

/// The multistage decoder. For each level in turn, it computes LLRs given the earlier levels'
/// decisions, and decodes them. On superposed streams, this is successive interference
/// cancellation. Each thread needs its own.
class UEP_API scheme_decoder
{
public:
    explicit scheme_decoder(scheme::sptr description, metric kind = metric::exact);

    /// Decodes whole periods of symbols, in complex noise of variance `n0`.
    ///
    /// `layers[i]` receives periods * layer_bits()[i] bits, one per byte. A null pointer skips that
    /// layer, and with it every level that no other layer needs. `reliabilities`, if given, is each
    /// symbol's channel state information, as in `observation`.
    void decode(const std::complex<float>* symbols, size_t periods, float n0,
                uint8_t* const* layers, const float* reliabilities = nullptr);

    /// From now on, when a level has certainly failed, skips the later levels that depend on it and
    /// are no better protected, and outputs zeros for them. This saves a receiver time, but would
    /// falsify a measurement of bit error rates.
    void skip_levels_after_failure();

private:
    struct stage {
        demapper demapping;
        std::unique_ptr<decoder> component;
        // The same object as `component` if that can detect its failures, or else null.
        const checking_decoder* checks = nullptr;
        // A mask of the later levels that are skipped when this one fails.
        uint32_t skipped_on_failure = 0;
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
