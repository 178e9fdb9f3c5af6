// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/scheme.h>

namespace gr::uep
{

/// A block that encodes every level of a scheme, and maps the code bits to constellation points.
///
/// - Inputs (byte): one per layer, layer 1 first. Only the lowest bit of each byte is used.
/// - Output (complex): the symbols.
///
/// For every scheme::period() symbols it consumes scheme::layer_bits() bits of each layer. It ends
/// when an input has ended with too few bits left for another period.
class UEP_API multilevel_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<multilevel_encoder>;

    static sptr make(scheme::sptr description);
};

} // namespace gr::uep
