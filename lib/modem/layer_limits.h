// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/level_information.h"

#include <functional>
#include <map>

namespace gr::uep
{

/// Tells which layers are hopeless: their levels' mutual information is so low that no code could
/// deliver a packet. A receiver need not spend time on decoding those.
class UEP_API layer_limits
{
public:
    /// \param packet_bits the size of each layer's packets, which are of use only if all their bits
    ///     are right
    layer_limits(scheme::sptr description, const std::vector<size_t>& packet_bits);

    /// Bit i is set if layer i + 1 is hopeless in white noise of this variance.
    uint32_t hopeless(double n0);

    /// The same for a fading frame, in which symbol i has the noise variance n0 / reliabilities[i].
    uint32_t hopeless(double n0, const float* reliabilities, size_t count);

    level_information& information() { return d_information; }

private:
    /// Returns the hopeless layers, given a function from a level's index to its information
    /// density.
    uint32_t find_hopeless(const std::function<information_density(size_t)>& channel_of) const;

    scheme::sptr d_scheme;
    level_information d_information;
    std::vector<double> d_packet_bits; // by layer: a packet's bits per level that carries it
    std::map<int, uint32_t> d_known;   // cached results, by quantised Es/N0
};

} // namespace gr::uep
