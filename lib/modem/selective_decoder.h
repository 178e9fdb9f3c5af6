// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/layer_limits.h"
#include "modem/scheme_decoder.h"

#include <mutex>

namespace gr::uep
{

/// Decodes the chosen layers of a scheme's frames, and tells which layers are hopeless and so not
/// worth decoding. In a mask of layers, bit i stands for layer i + 1.
class selective_decoder
{
public:
    /// To measure error rates, `never` calls no layer hopeless, and decodes a level even after the
    /// one before it has failed.
    enum class skipping { to_save_time, never };

    /// \param packet_bits as for layer_limits
    selective_decoder(scheme::sptr description, const std::vector<size_t>& packet_bits,
                      skipping skips = skipping::to_save_time);

    /// The mask of the layers that no code could deliver in this frame. Only one thread may call
    /// it. Its tables are filled over several calls, so the result depends on the frames before.
    uint32_t hopeless(const observation& frame);

    /// Gives the `wanted` layers' bits, and leaves the others empty. Several threads may call it.
    void decode(const observation& frame, uint32_t wanted, std::vector<std::vector<uint8_t>>& bits);

    level_information& information() { return d_limits.information(); }

private:
    bool noise_is_even(const observation& frame) const;
    std::unique_ptr<scheme_decoder> borrow();

    scheme::sptr d_scheme;
    layer_limits d_limits;
    skipping d_skips;
    std::mutex d_mutex;
    std::vector<std::unique_ptr<scheme_decoder>> d_idle; // a stack: the newest is likeliest cached
};

} // namespace gr::uep
