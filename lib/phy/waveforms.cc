// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveforms.h"

#include "phy/ofdm/ofdm.h"
#include "phy/single_carrier/single_carrier.h"

#include <stdexcept>

namespace gr::uep::phy
{

const std::vector<waveform>& waveforms()
{
    static const std::vector<waveform> all{single_carrier::definition, ofdm::definition<0>,
                                           ofdm::definition<1>, ofdm::definition<2>};
    return all;
}

const waveform& find_waveform(const std::string& name)
{
    std::string names;
    for (const waveform& form : waveforms()) {
        if (name == form.name)
            return form;
        names += (names.empty() ? "" : ", ") + std::string(form.name);
    }
    throw std::invalid_argument("there is no waveform '" + name + "': choose from " + names);
}

} // namespace gr::uep::phy
