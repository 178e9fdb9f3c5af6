// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/ldpc_kernels.h"

#include <gnuradio/uep/api.h>

namespace gr::uep
{

/// A 5G NR parity-check matrix, in blocks of `lifting` by `lifting`.
struct lifted_graph {
    unsigned lifting;
    unsigned message_columns;
    std::vector<circulant_row> rows; ///< each by rising column
};

/// The most information bits in one code block.
constexpr size_t nr_block_limit(unsigned graph) { return graph == 1 ? 8448 : 3840; }

/// Base graph 1 or 2, lifted for 1 <= k <= nr_block_limit(graph) bits (TS 38.212, 5.2.2).
UEP_API lifted_graph lift_nr_graph(unsigned graph, size_t k);

} // namespace gr::uep
