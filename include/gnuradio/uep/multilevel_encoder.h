// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/scheme.h>

namespace gr::uep
{

/// Encodes and maps: one input for each layer, one bit a byte, and symbols out.
/// It ends when an input cannot fill another period.
class UEP_API multilevel_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<multilevel_encoder>;

    static sptr make(scheme::sptr description);
};

} // namespace gr::uep
