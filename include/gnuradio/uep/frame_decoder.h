// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/payload.h>
#include <gnuradio/uep/scheme.h>

#include <future>

namespace gr::uep
{

/// Decodes the synchronizer's frames, each by the scheme that its header names, and delivers their
/// payloads through the same outputs as packet_decoder.
///
/// Frames that wait are decoded on several cores, and come out as they would from one.
///
/// The last dictionary on the message input `sync` is included in each status message.
class UEP_API frame_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<frame_decoder>;

    static sptr make(std::vector<scheme::sptr> schemes, destination where);

    /// Takes a scheme's identity and its announced description, which is untrusted, and gives the
    /// scheme or null. It is called on the block's thread, and must not throw.
    using scheme_reader = std::function<std::future<scheme::sptr>(uint32_t, const std::string&)>;

    /// Also receives the schemes that stations announce. Call it before the flowgraph starts.
    virtual void learn_schemes(scheme_reader reader) = 0;

    /// Gives up the upper layers while it cannot keep up with a live signal of this many symbols a
    /// second. Call it before the flowgraph starts.
    virtual void keep_pace(double symbol_rate) = 0;

    virtual receive_status status() const = 0;
};

} // namespace gr::uep
