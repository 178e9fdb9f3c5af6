// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/trellis.h"

namespace gr::uep
{

/// A Viterbi decoder with 16-bit metrics, which decodes one code word in each SIMD lane.
///
/// Each word's LLRs are scaled on their own, so the decisions depend neither on the SIMD target nor
/// on how words are grouped into calls. A tail-biting word is decoded circularly, with extra steps
/// wrapped around before its start and after its end.
std::unique_ptr<decoder> make_viterbi_decoder(std::shared_ptr<const trellis> graph);

} // namespace gr::uep
