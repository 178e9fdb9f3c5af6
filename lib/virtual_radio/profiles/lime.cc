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
    p.buffers = 4 * 1024 * 1024 / p.kind.buffer_samples;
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

    /// A receiver's overflows and lost packets are told only here, the latter as a time error.
    int readStreamStatus(SoapySDR::Stream* handle, size_t&, int&, long long&, long) override
    {
        if (own(handle).direction == SOAPY_SDR_TX)
            return SOAPY_SDR_TIMEOUT;
        if (own(handle).take_loss())
            return SOAPY_SDR_TIME_ERROR;
        return own(handle).take_gap() ? SOAPY_SDR_OVERFLOW : SOAPY_SDR_TIMEOUT;
    }

private:
    double queue_depth(int, const Kwargs& arguments) const override
    {
        if (!arguments.count("bufferLength"))
            return d_facts.buffers;
        const double samples = parse_number("bufferLength", arguments.at("bufferLength"), 1, 1e9);
        return std::max(4.0, samples / d_facts.kind.buffer_samples);
    }
};

const profile_entry entry("lime", [](const options& chosen) { return new lime(chosen); });

} // namespace
} // namespace gr::uep::virtual_radio
