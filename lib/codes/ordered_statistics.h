// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/block_code.h"

namespace gr::uep
{

/// Ordered statistics decoding (Fossorier and Lin, "Soft-Decision Decoding of Linear Block Codes
/// Based on Ordered Statistics", 1995).
///
/// It returns the most likely word among those that differ from the hard decision in at most
/// `order` of the k most reliable independent bits. `distance` must not exceed the code's.
std::unique_ptr<corrector> make_ordered_statistics(const code_matrices& matrices, unsigned order,
                                                   unsigned distance);

} // namespace gr::uep
