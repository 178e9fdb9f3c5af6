// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/binary_matrix.h"

#include <gnuradio/uep/api.h>

namespace gr::uep
{

/// The minimal trellis of a block code, and the Viterbi algorithm on it. Each thread needs its own.
class block_trellis
{
public:
    /// The most branches in a trellis, which bounds the work on one word.
    static constexpr size_t max_branches = size_t{1} << 18;

    /// The rows must be independent. \throws std::invalid_argument if the trellis is too large.
    explicit block_trellis(binary_matrix generator);

    /// Writes the most likely code word.
    void decode(const float* llrs, uint8_t* word);

private:
    struct branch {
        uint32_t from; ///< index into d_states
        uint32_t bit;
    };
    struct state {
        branch in[2]; ///< the incoming branches; a single one is listed twice
    };

    std::vector<state> d_states; // the start, then depth by depth
    std::vector<size_t> d_depth_ends;
    std::vector<double> d_scores;
    std::vector<uint8_t> d_choices;
};

/// The number of branches in the code's minimal trellis, as a double since it may exceed any
/// integer type.
UEP_API double trellis_branches(binary_matrix generator);

} // namespace gr::uep
