// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/level_information.h"

#include <functional>
#include <map>

namespace gr::uep
{

/// Tells which layers no code could get a packet through, from their levels' mutual information.
class UEP_API layer_limits
{
public:
    /// \param packet_bits by layer, the bits that must all be right to be of any use
    layer_limits(scheme::sptr description, const std::vector<size_t>& packet_bits);

    /// Bit i is set if layer i + 1 is hopeless in white noise of this variance.
    uint32_t hopeless(double n0);

    /// Likewise for a frame whose symbol i has the noise variance n0 / reliabilities[i].
    uint32_t hopeless(double n0, const float* reliabilities, size_t count);

    level_information& information() { return d_information; }

private:
    /// `channel_of` gives what a level could carry.
    uint32_t find_hopeless(const std::function<information_density(size_t)>& channel_of) const;

    scheme::sptr d_scheme;
    level_information d_information;
    std::vector<double> d_packet_bits; // by layer: a packet's bits in each level that carries it
    std::map<int, uint32_t> d_known;   // by step of Es/N0
};

} // namespace gr::uep
