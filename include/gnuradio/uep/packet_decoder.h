// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/payload.h>
#include <gnuradio/uep/scheme.h>

namespace gr::uep
{

/// Checks each packet's CRC, and delivers the files, byte streams and PDUs in the good ones.
///
/// It has one input of unpacked bits (one bit a byte) for each layer, as multistage_decoder gives
/// them. The inputs must begin at the start of a frame, unless `frame` tags mark the frames.
///
/// Files and streams go where `destination` says. There are destination::streams byte outputs, on
/// which a tag `lost_bytes` marks each gap. PDUs leave by the message outputs layer1, layer2, ...,
/// and a dictionary of packet counts leaves by `status`.
class UEP_API packet_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<packet_decoder>;

    /// \param layers how many layers to receive, from layer 1 up, or 0 for all
    /// \throws std::invalid_argument if the scheme has fewer layers.
    /// \throws std::runtime_error if the folder or a pipe of `where` cannot be written.
    static sptr make(scheme::sptr description, destination where, unsigned layers = 0);

    /// The counts so far. Any thread may call it.
    virtual receive_status status() const = 0;
};

} // namespace gr::uep
