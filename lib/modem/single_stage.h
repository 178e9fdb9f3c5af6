// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/demapper.h"

namespace gr::uep
{

/// Demaps one level of a one-slot scheme from the earlier levels' code words. Each thread needs its
/// own.
class UEP_API single_stage
{
public:
    /// `level` counts from 0; the first `known` levels' code words will be given.
    /// \throws std::invalid_argument if the scheme has several slots or no such level.
    single_stage(scheme::sptr description, size_t level, size_t known, metric kind);

    size_t values_per_symbol() const { return d_demapper.values_per_symbol(); }

    /// `reliabilities`, if given, holds one for each symbol, as in `observation`.
    void demap(const std::complex<float>* symbols, const uint8_t* const* earlier, size_t count,
               float n0, float* llrs, const float* reliabilities = nullptr);

private:
    scheme::sptr d_scheme;
    size_t d_known;
    demapper d_demapper;
    std::vector<uint16_t> d_labels;
};

} // namespace gr::uep
