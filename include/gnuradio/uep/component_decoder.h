// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/code.h>

namespace gr::uep
{

/// Soft values, log P(1)/P(0), in. Out: information bits and (optional) the code word.
class UEP_API component_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<component_decoder>;

    static sptr make(code::sptr component);
};

} // namespace gr::uep
