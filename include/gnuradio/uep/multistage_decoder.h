// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/scheme.h>

namespace gr::uep
{

/// Symbols in, and one output for each of the first `layers` layers, one bit a byte.
/// It runs only the levels that the connected outputs need.
class UEP_API multistage_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<multistage_decoder>;

    static sptr make(scheme::sptr description, float n0, unsigned layers,
                     metric kind = metric::exact);

    /// The complex noise variance. An `n0` tag sets it too, from the period that holds the tag.
    /// It is divided by each symbol's reliability, which `reliability` tags give.
    virtual void set_n0(float n0) = 0;
    virtual float n0() const = 0;
};

} // namespace gr::uep
