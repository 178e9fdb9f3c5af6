// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_radio/driver/device.h"

namespace gr::uep::virtual_radio
{
namespace
{

/// An Airspy R2 behind SoapyAirspy. Its gains are register values, and SoapySDR's own sharing of
/// a total fills them one after another.
profile facts()
{
    profile p{};
    p.kind = {2047, 65536, 1, -10, 0, false};
    p.buffers = 8;
    p.frequencies = {24e6, 1.8e9};
    p.rates = {Range(2.5e6, 2.5e6), Range(10e6, 10e6)};
    p.gains[SOAPY_SDR_RX] = {{"LNA", 15, 1, 2.25}, {"MIX", 15, 1, 1}, {"VGA", 15, 1, 3}};
    p.antennas[SOAPY_SDR_RX] = {"RX"};
    return p;
}

const profile_entry entry("airspy",
                          [](const options& chosen) { return new device(facts(), chosen); });

} // namespace
} // namespace gr::uep::virtual_radio
