// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/scheme.h>

namespace gr::uep
{

/// A block that computes the log-likelihood ratios (LLRs) of one level of a one-slot scheme, given
/// the decisions of the levels before it. It feeds a component_decoder.
///
/// - Input 0 (complex): equalised symbols, beginning at the start of a period.
/// - Inputs 1 to `level` - 1 (byte): the decided code words of each earlier level, one bit per
///   byte.
/// - Output (float): ln(P(1) / P(0)) for each code bit, or symbol metrics if the level's code takes
///   those (see code::metric_bits()). They are always finite; `metric` gives the equations.
class UEP_API stage_demapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<stage_demapper>;

    /// \param level counts from 1.
    /// \param n0 the initial noise variance; see set_n0().
    /// \throws std::invalid_argument if the scheme has several slots or no such level, or if `n0`
    ///     is invalid.
    static sptr make(scheme::sptr description, unsigned level, float n0,
                     metric kind = metric::exact);

    /// Sets N0, the complex noise variance (linear, not in dB). Invalid values and the `n0` and
    /// `reliability` tags are treated as in multistage_decoder::set_n0().
    virtual void set_n0(float n0) = 0;
    virtual float n0() const = 0;
};

} // namespace gr::uep
