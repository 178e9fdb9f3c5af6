// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/payload.h>
#include <gnuradio/uep/scheme.h>

namespace gr::uep
{

/// Decodes the synchronizer's frames, each by the scheme that its header names, and delivers their
/// payloads through the same outputs as packet_decoder.
///
/// The last dictionary on the message input `sync` is included in each status message.
class UEP_API frame_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<frame_decoder>;

    static sptr make(std::vector<scheme::sptr> schemes, destination where);

    virtual receive_status status() const = 0;
};

} // namespace gr::uep
