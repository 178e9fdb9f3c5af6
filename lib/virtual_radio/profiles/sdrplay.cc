// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_radio/driver/device.h"

namespace gr::uep::virtual_radio
{
namespace
{

/// An RSP1A behind SoapySDRPlay3. Both gains are reductions: IFGR in dB, and RFGR in the states of
/// the amplifier, which are taken here to be 7 dB apart.
profile facts()
{
    profile p{};
    p.kind = {2047, 65536, 1, -90, 0.002f, false};
    p.buffers = 8;
    p.frequencies = {1e3, 2e9};
    p.rates = {Range(1e6, 1e6), Range(2e6, 10.66e6)};
    for (const double width : {200e3, 300e3, 600e3, 1536e3, 5e6, 6e6, 7e6, 8e6})
        p.bandwidths.emplace_back(width, width);
    p.gains[SOAPY_SDR_RX] = {{"IFGR", 59, 1, -1, 20}, {"RFGR", 9, 1, -7}};
    p.antennas[SOAPY_SDR_RX] = {"RX"};
    return p;
}

const profile_entry entry("sdrplay",
                          [](const options& chosen) { return new device(facts(), chosen); });

} // namespace
} // namespace gr::uep::virtual_radio
