// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/layer_limits.h"
#include "modem/scheme_decoder.h"

namespace gr::uep
{

/// Decodes a scheme's frames, and spends no time on layers that cannot come through.
class selective_decoder
{
public:
    /// \param packet_bits as for layer_limits
    selective_decoder(scheme::sptr description, const std::vector<size_t>& packet_bits);

    /// Takes frame_symbols() symbols and, if given, their reliabilities, as in `observation`.
    /// Returns each layer's bits, or null if it was skipped.
    const std::vector<uint8_t*>& decode(const std::complex<float>* symbols, double n0,
                                        const float* reliabilities = nullptr);

    /// A layer that has just delivered a packet is tried again whatever the noise. From 0.
    void note_delivery(size_t layer) { d_delivered |= 1u << layer; }

    level_information& information() { return d_limits.information(); }

private:
    bool noise_is_even(const observation& frame) const;

    scheme::sptr d_scheme;
    scheme_decoder d_decoder;
    layer_limits d_limits;
    std::vector<std::vector<uint8_t>> d_bits;
    std::vector<uint8_t*> d_wanted;
    uint32_t d_delivered = 0;
};

} // namespace gr::uep
