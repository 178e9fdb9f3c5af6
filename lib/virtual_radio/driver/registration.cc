// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_radio/driver/device.h"

#include <SoapySDR/Registry.hpp>

namespace gr::uep::virtual_radio
{
namespace
{

auto& profiles()
{
    static std::map<string, std::function<device*(const options&)>> known;
    return known;
}

/// It answers only to its name, so that no program takes it for the user's radio. SoapySDR shares
/// a device among those who find the same arguments, so all that describe the board are returned.
SoapySDR::KwargsList find(const Kwargs& arguments)
{
    if (arguments.count("driver") == 0)
        return {};
    Kwargs found;
    for (const auto& [key, value] : arguments)
        if (!is_set_after_opening(key) && key != "num_send_frames" && key != "num_recv_frames")
            found[key] = value;
    found.emplace("label", "gr-uep virtual radio");
    return {found};
}

SoapySDR::Device* make(const Kwargs& arguments)
{
    const options chosen(arguments);
    if (profiles().count(chosen.profile))
        return profiles()[chosen.profile](chosen);
    string known;
    for (const auto& each : profiles())
        known += (known.empty() ? "" : ", ") + each.first;
    throw std::invalid_argument("unknown profile '" + chosen.profile + "'; there are " + known);
}

const SoapySDR::Registry registration("virtual", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace

profile_entry::profile_entry(const string& name, std::function<device*(const options&)> make)
{
    profiles()[name] = std::move(make);
}

} // namespace gr::uep::virtual_radio
