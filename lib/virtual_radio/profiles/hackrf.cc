// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_radio/board/hackrf_one.h"
#include "virtual_radio/driver/device.h"

#include <volk/volk.h>

// The board is half duplex, has 8 bits, wraps beyond full scale, and has a DC spike at -28 dB full
// scale. It loses 19 buffers of 131,072 samples at a stop. The driver lists no gain steps and obeys
// AMP only while streaming. It may do part of a read or write and then time out, and it misplaces a
// buffer that arrives while another is half read.
namespace gr::uep::virtual_radio
{
namespace
{

profile facts()
{
    profile p{};
    p.kind = hackrf_one::kind;
    p.buffers = 15;
    p.frequencies = {0, 7.25e9};
    for (double rate = 1e6; rate <= 20e6; rate += 1e6)
        p.rates.emplace_back(rate, rate);
    for (const double width : hackrf_one::filters)
        p.bandwidths.emplace_back(width, width);
    p.gains[SOAPY_SDR_TX] = {{"VGA", 47, 1}, {"AMP", 14, 14}};
    p.gains[SOAPY_SDR_RX] = {{"LNA", 40, 8}, {"AMP", 14, 14}, {"VGA", 62, 2}};
    p.antennas[SOAPY_SDR_TX] = p.antennas[SOAPY_SDR_RX] = {"TX/RX"};
    p.wraps = true;
    return p;
}

/// A HackRF One behind SoapyHackRF 0.3.3, which reads back what it was told and not what the board
/// did. The tests run the real module beside it.
class hackrf : public device
{
public:
    explicit hackrf(const options& chosen) : device(facts(), chosen)
    {
        for (const char* name : {"LNA", "VGA"})
            hackrf::setGain(SOAPY_SDR_RX, 0, name, 16);
    }

    string getHardwareKey() const override
    {
        if (d_board.is_unplugged())
            return "undetected";
        return d_options.product.empty() ? "HackRF One" : d_options.product;
    }

    SoapySDR::ArgInfoList getSettingInfo() const override
    {
        SoapySDR::ArgInfoList all = device::getSettingInfo();
        all.emplace_back().key = "bias_tx";
        all.back().type = SoapySDR::ArgInfo::BOOL;
        return all;
    }
    string readSetting(const string& key) const override
    {
        if (key != "bias_tx")
            return device::readSetting(key);
        return told(SOAPY_SDR_TX, key) != 0 ? "true" : "false";
    }
    void writeSetting(const string& key, const string& value) override
    {
        if (key != "bias_tx")
            return device::writeSetting(key, value);
        tell(SOAPY_SDR_TX, key, value == "true");
        hackrf_one::switch_bias(d_board, value == "true");
    }

    Range getGainRange(int direction, size_t, const string& name) const override
    {
        return {0, stage(direction, name).maximum};
    }
    double getGain(int direction, size_t, const string& name) const override
    {
        return told(direction, name);
    }
    void setGain(int direction, size_t, const string& name, double value) override
    {
        tell(direction, name, name == "AMP" ? 14 * (value >= 1) : std::trunc(value));
        if (name != "AMP")
            device::setGain(direction, 0, name, value);
        else if (d_board.is_streaming(direction))
            hackrf_one::switch_amplifier(d_board, value >= 1);
    }
    /// The amplifier comes on early, and the LNA is given values that it does not have.
    void setGain(int direction, size_t, double total) override
    {
        const bool amplifier = total > (direction == SOAPY_SDR_TX ? 23 : 51);
        const int rest = static_cast<int>(total) - 14 * amplifier;
        const int vga = direction == SOAPY_SDR_TX ? rest
                        : total > 65              ? rest * 40 / 62
                                                  : rest / 6 * 2;
        setGain(direction, 0, "VGA", vga);
        if (direction == SOAPY_SDR_RX)
            setGain(direction, 0, "LNA", rest - vga);
        tell(direction, "AMP", 14 * amplifier);
        hackrf_one::switch_amplifier(d_board, amplifier);
    }

    double getFrequency(int direction, size_t, const string& name) const override
    {
        return told(direction, name);
    }
    void setFrequency(int direction, size_t, const string& name, double frequency,
                      const Kwargs& arguments) override
    {
        if (name != "RF")
            return;
        device::setFrequency(direction, 0, name, std::trunc(frequency), arguments);
        tell(direction, name, std::trunc(frequency));
    }

    double getSampleRate(int direction, size_t) const override { return told(direction, "rate"); }
    void setSampleRate(int direction, size_t, double rate) override
    {
        device::setSampleRate(direction, 0, rate);
        tell(direction, "rate", device::getSampleRate(direction, 0));
        setBandwidth(direction, 0, rate - 1);
    }
    double getBandwidth(int direction, size_t) const override { return told(direction, "filter"); }
    void setBandwidth(int direction, size_t, double bandwidth) override
    {
        tell(direction, "filter", hackrf_one::filter_within(bandwidth));
        device::setBandwidth(direction, 0, told(direction, "filter"));
    }

    int activateStream(SoapySDR::Stream* handle, int flags, long long time, size_t count) override
    {
        own(handle).misplaces_buffers = true;
        hackrf_one::switch_bias(d_board, false);
        return device::activateStream(handle, flags, time, count);
    }
    int deactivateStream(SoapySDR::Stream* handle, int flags, long long time) override
    {
        device::deactivateStream(handle, flags, time);
        hackrf_one::switch_amplifier(d_board, false);
        hackrf_one::switch_bias(d_board, false);
        return 0;
    }

    int acquireReadBuffer(SoapySDR::Stream* handle, size_t&, const void** buffers, int&, long long&,
                          long timeout_us) override
    {
        stream& from = own(handle);
        d_whole.resize(d_facts.kind.buffer_samples);
        from.lent.resize(2 * d_whole.size());
        const int count = from.read(d_whole.data(), d_whole.size(), timeout_us * 1e-6);
        if (count > 0)
            volk_32f_s32f_convert_8i(from.lent.data(), reinterpret_cast<float*>(d_whole.data()),
                                     127, 2 * count);
        buffers[0] = from.lent.data();
        return count;
    }

private:
    double queue_depth(int, const Kwargs& arguments) const override
    {
        return arguments.count("buffers")
                   ? parse_number("buffers", arguments.at("buffers"), 1, 4096)
                   : d_facts.buffers;
    }

    /// A call that crosses the end of a buffer is made in two parts. If the second fails, the
    /// caller is not told that the first was done.
    template <typename Part>
    int in_two_parts(const stream& queue, size_t count, Part part)
    {
        count = std::min(count, d_facts.kind.buffer_samples);
        const size_t first = std::min(count, queue.remainder());
        if (first > 0)
            part(0, first);
        const int rest = first < count ? part(first, count - first) : 0;
        return rest < 0 ? rest : static_cast<int>(count);
    }
    int read(stream& from, sample* samples, size_t count, double timeout) override
    {
        return in_two_parts(from, count, [&](size_t first, size_t size) {
            return device::read(from, samples + first, size, timeout);
        });
    }
    int write(stream& to, const sample* samples, size_t count, double timeout) override
    {
        return in_two_parts(to, count, [&](size_t first, size_t size) {
            return device::write(to, samples + first, size, timeout);
        });
    }

    double told(int direction, const string& name) const
    {
        const std::lock_guard lock(d_mutex);
        return d_told[direction].count(name) ? d_told[direction].at(name) : 0;
    }
    void tell(int direction, const string& name, double value)
    {
        const std::lock_guard lock(d_mutex);
        d_told[direction][name] = value;
    }

    mutable std::mutex d_mutex;
    std::map<string, double> d_told[2];
    std::vector<sample> d_whole;
};

const profile_entry entry("hackrf", [](const options& chosen) { return new hackrf(chosen); });

} // namespace
} // namespace gr::uep::virtual_radio
