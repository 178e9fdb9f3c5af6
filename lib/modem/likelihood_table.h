// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/scheme.h>

#include <optional>

namespace gr::uep
{

/// The points that compete for the value of some label bits, as terms a x + b y + c: the
/// log-likelihood of a point given the symbol x + jy, times N0, less what all points share.
///
/// The known label bits pick a row. Each value in question is a class of `terms` points.
struct likelihood_table {
    /// Coefficients are padded to this many rows, so that a vector can load them.
    static constexpr size_t row_padding = 16;

    /// `known` and `wanted` are masks of label bits. A coordinate that cannot tell the classes
    /// apart is left out, and so is a known bit that changes nothing.
    likelihood_table(const std::vector<std::complex<float>>& points, unsigned known,
                     unsigned wanted, metric kind);

    /// Soft values for each symbol: one ratio for two classes, or else one for each class.
    size_t values() const { return classes == 2 ? 1 : classes; }

    std::vector<unsigned> key_shifts; ///< the known label bits that make the row's number
    std::optional<unsigned> axis;     ///< 0 if only x matters, 1 if only y
    size_t rows;
    size_t stride;
    size_t classes;
    size_t terms;
    std::vector<float> coefficients; ///< by class, term, coefficient (a, b, c) and row
};

} // namespace gr::uep
