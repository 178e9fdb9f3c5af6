// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_radio/driver/device.h"

namespace gr::uep::virtual_radio
{
namespace
{

profile facts()
{
    profile p{};
    p.kind = {2047, 1020, 1, -24, 0.002f, false};
    p.buffers = 512;
    p.frequencies = {30e6, 3.8e9};
    p.rates = {Range(100e3, 61.44e6)};
    p.bandwidths = {Range(1.4e6, 130e6)};
    p.gains[SOAPY_SDR_TX] = {{"PAD", 52, 1}, {"IAMP", 12, 1}};
    p.gains[SOAPY_SDR_RX] = {{"TIA", 12, 3}, {"LNA", 30, 1}, {"PGA", 31, 1}};
    p.antennas[SOAPY_SDR_TX] = {"BAND2", "BAND1"};
    p.antennas[SOAPY_SDR_RX] = {"LNAH", "LNAL", "LNAW"};
    p.reports_gaps = false;
    return p;
}

/// A LimeSDR behind SoapyLMS7, whose overall frequency neither sets nor counts the digital mixer.
class lime : public device
{
public:
    explicit lime(const options& chosen) : device(facts(), chosen) {}

    names listFrequencies(int, size_t) const override { return {"RF", "BB"}; }
    RangeList getFrequencyRange(int, size_t) const override { return {d_facts.frequencies}; }
    RangeList getFrequencyRange(int direction, size_t, const string& name) const override
    {
        const double reach = 2 * getSampleRate(direction, 0);
        return {name == "BB" ? Range(-reach, reach) : d_facts.frequencies};
    }
    double getFrequency(int direction, size_t) const override
    {
        return device::getFrequency(direction, 0, "RF");
    }
    void setFrequency(int direction, size_t, double frequency, const Kwargs&) override
    {
        device::setFrequency(direction, 0, "RF", frequency, {});
    }
};

const profile_entry entry("lime", [](const options& chosen) { return new lime(chosen); });

} // namespace
} // namespace gr::uep::virtual_radio
