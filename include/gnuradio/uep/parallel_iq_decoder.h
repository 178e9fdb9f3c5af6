// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/scheme.h>

namespace gr::uep
{

/// A block that decodes levels 1 and 2 of a one-slot scheme at the same time, in two threads. Level
/// 2 must be independent of level 1, as when one is carried on I and the other on Q.
///
/// - Input (complex): equalised symbols, beginning at the start of a period.
/// - Outputs 0 and 1 (byte): the information bits of levels 1 and 2, one per byte.
/// - Outputs 2 and 3 (byte, optional): their decided code words, for a later stage_demapper.
class UEP_API parallel_iq_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<parallel_iq_decoder>;

    /// \param n0 the initial noise variance; see set_n0().
    /// \throws std::invalid_argument if the scheme has several slots, or no independent second
    ///     level, or if `n0` is invalid.
    static sptr make(scheme::sptr description, float n0, metric kind = metric::exact);

    /// Sets N0, the complex noise variance (linear, not in dB). Invalid values and the `n0` and
    /// `reliability` tags are treated as in multistage_decoder::set_n0().
    virtual void set_n0(float n0) = 0;
    virtual float n0() const = 0;
};

} // namespace gr::uep
