// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/layer_limits.h"
#include "modem/scheme_decoder.h"

#include <mutex>

namespace gr::uep
{

/// Decodes a scheme's frames, and tells which layers cannot come through and so deserve no time.
/// In a set of layers, bit i stands for layer i + 1.
class selective_decoder
{
public:
    /// \param packet_bits as for layer_limits
    selective_decoder(scheme::sptr description, const std::vector<size_t>& packet_bits);

    /// For one thread. It learns as it goes, so the result depends on the frames before.
    uint32_t hopeless(const observation& frame);

    /// Gives the `wanted` layers' bits, and leaves the others empty. Several threads may call it.
    void decode(const observation& frame, uint32_t wanted, std::vector<std::vector<uint8_t>>& bits);

    level_information& information() { return d_limits.information(); }

private:
    bool noise_is_even(const observation& frame) const;
    std::unique_ptr<scheme_decoder> borrow();

    scheme::sptr d_scheme;
    layer_limits d_limits;
    std::mutex d_mutex;
    std::vector<std::unique_ptr<scheme_decoder>> d_idle; // the last is likeliest to be in a cache
};

} // namespace gr::uep
