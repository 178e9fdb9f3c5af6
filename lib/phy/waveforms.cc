// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveforms.h"

#include "phy/single_carrier/single_carrier.h"

namespace gr::uep::phy
{

const std::vector<waveform>& waveforms()
{
    static const std::vector<waveform> all{single_carrier::definition};
    return all;
}

} // namespace gr::uep::phy
