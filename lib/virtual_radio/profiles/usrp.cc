// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_radio/driver/device.h"

#include <algorithm>

namespace gr::uep::virtual_radio
{
namespace
{

profile facts(bool b200)
{
    profile p{};
    p.kind = {2047, 2040, 1, -24, 0.002f, false};
    p.buffers = 256;
    p.frequencies = {b200 ? 70e6 : 10e6, 6e9};
    p.bandwidths = {b200 ? Range(200e3, 56e6) : Range(160e6, 160e6)};
    p.gains[SOAPY_SDR_TX] = {b200 ? gain_stage{"PGA", 89.75, 0.25} : gain_stage{"PGA0", 31.5, 0.5}};
    p.gains[SOAPY_SDR_RX] = {b200 ? gain_stage{"PGA", 76, 1} : gain_stage{"PGA0", 31.5, 0.5}};
    p.antennas[SOAPY_SDR_TX] = {"TX/RX"};
    p.antennas[SOAPY_SDR_RX] = {"TX/RX", "RX2"};
    return p;
}

/// A B200 or an X300 behind SoapyUHD 0.4.1 and UHD 4.3. Rates are a master clock over a whole
/// number, and a digital mixer follows the analogue one.
class usrp : public device
{
public:
    explicit usrp(const options& chosen) : device(facts(chosen.profile == "b200"), chosen) {}

    double getMasterClockRate() const override { return d_clock; }

    /// Only the present clock's rates are listed, although a B200 will pick another clock.
    RangeList getSampleRateRange(int, size_t) const override
    {
        RangeList rates;
        for (int ratio = 512; ratio > 0; ratio -= ratio > 256 ? 4 : ratio > 128 ? 2 : 1)
            rates.emplace_back(d_clock / ratio, d_clock / ratio);
        return rates;
    }
    void setSampleRate(int direction, size_t, double rate) override
    {
        if (d_b200 && d_options.master_clock_rate == 0) {
            if (rate > fastest_clock)
                throw std::runtime_error("the rate exceeds the fastest master clock");
            const double ratio = std::exp2(std::floor(std::log2(fastest_clock / rate)));
            d_clock = rate * (ratio == 2 ? 1 : std::min(ratio, 512.0));
        }
        device::setSampleRate(direction, 0, rate);
    }

    names listFrequencies(int, size_t) const override { return {"RF", "BB"}; }
    RangeList getFrequencyRange(int, size_t) const override { return {d_facts.frequencies}; }
    RangeList getFrequencyRange(int direction, size_t, const string& name) const override
    {
        // SoapyUHD cannot find an X300's mixer, and answers with the sample rate.
        const double reach = (d_b200 ? d_clock.load() : getSampleRate(direction, 0)) / 2;
        return {name == "BB" ? Range(-reach, reach) : d_facts.frequencies};
    }
    double getFrequency(int direction, size_t) const override
    {
        return d_board.get(direction).centre();
    }
    double getFrequency(int direction, size_t, const string& name) const override
    {
        return (name == "BB" ? sign(direction) : 1) * device::getFrequency(direction, 0, name);
    }
    /// The digital mixer takes what the synthesiser leaves.
    void setFrequency(int direction, size_t, double frequency, const Kwargs& arguments) override
    {
        const double offset = arguments.count("OFFSET") ? std::stod(arguments.at("OFFSET")) : 0;
        setFrequency(direction, 0, "RF", frequency + offset, arguments);
        const double rest = frequency - d_board.get(direction).oscillator;
        setFrequency(direction, 0, "BB", sign(direction) * rest, arguments);
    }
    /// Setting one mixer leaves the other as it was.
    void setFrequency(int direction, size_t, const string& name, double frequency,
                      const Kwargs&) override
    {
        if (name == "BB") {
            const double mixer = sign(direction) * std::clamp(frequency, -d_clock / 2, d_clock / 2);
            d_board.change(direction, [=](settings& set) { set.mixer = mixer; });
        } else {
            const double step = d_b200 ? 1 : 50e6 / 4095;
            device::setFrequency(direction, 0, name, std::round(frequency / step) * step, {});
        }
    }

    int deactivateStream(SoapySDR::Stream* handle, int flags, long long time) override
    {
        if (own(handle).direction == SOAPY_SDR_RX)
            throw_if_unplugged();
        return device::deactivateStream(handle, flags, time);
    }
    /// UHD's buffers go back to the USB in a destructor, where an exception aborts.
    void closeStream(SoapySDR::Stream* handle) noexcept override
    {
        if (own(handle).direction == SOAPY_SDR_RX)
            throw_if_unplugged();
        device::closeStream(handle);
    }

private:
    static constexpr double fastest_clock = 61.44e6;

    /// As in UHD, the digital mixer's sign depends on the direction.
    static int sign(int direction) { return direction == SOAPY_SDR_RX ? -1 : 1; }

    void throw_if_unplugged() const
    {
        if (d_b200 && d_board.is_unplugged())
            throw std::runtime_error("usb rx6 transfer status: LIBUSB_TRANSFER_NO_DEVICE");
    }
    int read(stream& from, sample* samples, size_t count, double timeout) override
    {
        throw_if_unplugged();
        return device::read(from, samples, count, timeout);
    }

    const bool d_b200 = d_options.profile == "b200";
    std::atomic<double> d_clock{d_options.master_clock_rate > 0 ? d_options.master_clock_rate
                                : d_b200                        ? 16e6
                                                                : 200e6};
};

device* make(const options& chosen) { return new usrp(chosen); }

const profile_entry b200("b200", make), x300("x300", make);

} // namespace
} // namespace gr::uep::virtual_radio
