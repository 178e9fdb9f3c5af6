// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/scheme.h>

#include <optional>

namespace gr::uep
{

/// A constellation, arranged for demapping some of its label bits.
///
/// For the received symbol x + jy, the point p has the log-likelihood (a x + b y + c) / N0, up to a
/// constant that all points share, where a = 2 Re p, b = 2 Im p and c = -|p|^2. The table holds
/// these coefficients. The bits that are already decided select a *row*. Within it, the points that
/// have the same value of the wanted bits form a *class*, and each point is a *term* of its class's
/// likelihood.
struct likelihood_table {
    /// Coefficients are padded to this many rows, so that a vector can load them.
    static constexpr size_t row_padding = 16;

    /// `known` and `wanted` are masks of label bits. To save work, a coordinate that cannot tell
    /// the classes apart is left out, and so is a known bit that does not affect the result.
    likelihood_table(const std::vector<std::complex<float>>& points, unsigned known,
                     unsigned wanted, metric kind);

    /// The outputs per symbol: one LLR for two classes, or else a metric for each class.
    size_t values() const { return classes == 2 ? 1 : classes; }

    std::vector<unsigned> key_shifts; ///< the positions of the known bits that select the row
    std::optional<unsigned> axis;     ///< 0 if only x matters, 1 if only y
    size_t rows;
    size_t stride;
    size_t classes;
    size_t terms;
    std::vector<float> coefficients; ///< by class, term, coefficient (a, b, c) and row
};

} // namespace gr::uep
