// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/trellis.h"

namespace gr::uep
{

/// A Viterbi decoder that gives each SIMD lane a word of its own, with 16-bit metrics.
///
/// Every word is scaled by itself, so decisions depend neither on the SIMD target nor on how words
/// are grouped into calls. A tail-biting word is decoded round its circle, with an overlap.
std::unique_ptr<decoder> make_viterbi_decoder(std::shared_ptr<const trellis> graph);

} // namespace gr::uep
