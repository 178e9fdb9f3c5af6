// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/code.h>

namespace gr::uep
{

/// A block that decodes one component code: one stage of a multistage decoder, after a
/// stage_demapper.
///
/// - Input (float): code::soft_length() values per code word, normally the log-likelihood ratios
///   (LLRs) ln(P(1) / P(0)). NaN counts as 0, and infinite or huge values are clipped.
/// - Output 0 (byte): the information bits, one per byte.
/// - Output 1 (byte, optional): the decided code words, for the demappers of later levels.
class UEP_API component_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<component_decoder>;

    static sptr make(code::sptr component);
};

} // namespace gr::uep
