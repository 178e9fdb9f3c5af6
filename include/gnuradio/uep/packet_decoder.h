// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/payload.h>
#include <gnuradio/uep/scheme.h>

namespace gr::uep
{

/// Checks packets, and delivers the files, byte streams and PDUs in them.
///
/// It has one input of unpacked bits for each of the first `layers` layers, as multistage_decoder
/// gives them, starting at the start of a frame; destination::streams byte outputs, where a tag
/// `lost_bytes` marks each gap; and the message outputs status, layer1, layer2, ...
class UEP_API packet_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<packet_decoder>;

    /// \param layers 0 for all
    static sptr make(scheme::sptr description, destination where, unsigned layers = 0);

    virtual receive_status status() const = 0;
};

} // namespace gr::uep
