// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/payload.h>
#include <gnuradio/uep/scheme.h>

#include <future>

namespace gr::uep
{

/// Decodes frames of equalised symbols, and delivers the files, byte streams and PDUs in them.
///
/// The input is the synchronizer's output, with its tags. Each frame is decoded with the scheme
/// that its header names. A frame of an unknown scheme is counted and dropped. The outputs are
/// those of packet_decoder.
///
/// When frames queue up, they are decoded on several cores. They keep their order, and give the
/// same bits as on one core.
///
/// Connect the synchronizer's `status` to the message input `sync`. Each such dictionary is sent on
/// from the output `status`, with each layer's packet counts and margin added.
class UEP_API frame_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<frame_decoder>;

    /// \param schemes those that it can decode without an announcement
    /// \throws std::runtime_error if the folder or a pipe of `where` cannot be written.
    static sptr make(std::vector<scheme::sptr> schemes, destination where);

    /// Builds a scheme from its identity and its announced description, which comes over the air
    /// and is untrusted. It is called on the block's thread, which waits up to 30 s for the future.
    /// A null scheme, an exception or a scheme with another identity refuses the announcement.
    using scheme_reader = std::function<std::future<scheme::sptr>(uint32_t, const std::string&)>;

    /// Also receives the schemes that stations announce. Call it before the flowgraph starts.
    virtual void learn_schemes(scheme_reader reader) = 0;

    /// For a live signal of `symbol_rate` symbols a second. While decoding is too slow for that,
    /// the highest layers are left out, so that layer 1 survives. Call it before the flowgraph
    /// starts.
    /// \throws std::invalid_argument unless the rate is positive and finite.
    virtual void keep_pace(double symbol_rate) = 0;

    /// The counts so far. Any thread may call it.
    virtual receive_status status() const = 0;
};

} // namespace gr::uep
