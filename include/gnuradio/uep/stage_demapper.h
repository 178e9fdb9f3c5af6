// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/scheme.h>

namespace gr::uep
{

/// Soft values, log P(1)/P(0), for one level, counted from 1.
/// In: symbols, then the code words of each earlier level.
class UEP_API stage_demapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<stage_demapper>;

    static sptr make(scheme::sptr description, unsigned level, float n0,
                     metric kind = metric::exact);

    /// The complex noise variance. An `n0` tag sets it too, from the period that holds the tag.
    /// It is divided by each symbol's reliability, which `reliability` tags give.
    virtual void set_n0(float n0) = 0;
    virtual float n0() const = 0;
};

} // namespace gr::uep
