// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/scheme.h>

namespace gr::uep
{

/// Decodes two independent first levels, each in a thread of its own.
/// Symbols in. Out: level 1's and level 2's information bits, then (optional) their code words.
class UEP_API parallel_iq_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<parallel_iq_decoder>;

    static sptr make(scheme::sptr description, float n0, metric kind = metric::exact);

    /// The complex noise variance. An `n0` tag sets it too, from the period that holds the tag.
    /// It is divided by each symbol's reliability, which `reliability` tags give.
    virtual void set_n0(float n0) = 0;
    virtual float n0() const = 0;
};

} // namespace gr::uep
