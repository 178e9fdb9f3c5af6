// SPDX-License-Identifier: GPL-3.0-or-later
#include "streams.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Logger.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <numeric>

namespace gr::uep::virtual_radio
{

int stream::transfer(std::complex<float>* samples, size_t count, double timeout)
{
    if (d_seconds_moved >= d_options.unplug_after)
        return SOAPY_SDR_STREAM_ERROR;
    if (d_seconds_moved >= d_options.stall_after) {
        sleep_for(timeout);
        return SOAPY_SDR_TIMEOUT;
    }
    const int result = move(samples, count, timeout);
    d_seconds_moved += std::max(result, 0) / d_settings.rate;
    return result;
}

namespace
{

using SoapySDR::Kwargs;
using SoapySDR::Range;
using SoapySDR::RangeList;
using std::string;
using names = std::vector<string>;

/// The SoapySDR face of the virtual radio. Like the real drivers, it takes any value without
/// complaint and does the nearest thing it can.
class device : public SoapySDR::Device
{
public:
    explicit device(const Kwargs& arguments) : d_options(arguments), d_air(d_options.air)
    {
        for (const int direction : {SOAPY_SDR_TX, SOAPY_SDR_RX}) {
            for (const gain_stage& stage : d_radio.gains[direction])
                d_asked[direction].gains[stage.name] = stage.initial;
            d_asked[direction].antenna = d_radio.antennas[direction].back();
            d_front[direction].loss_db = d_options.loss;
            apply(direction);
        }
    }

    string getDriverKey() const override { return "virtual"; }
    string getHardwareKey() const override { return d_radio.name; }
    bool getFullDuplex(int, size_t) const override { return d_radio.full_duplex; }
    size_t getNumChannels(int direction) const override
    {
        return direction == SOAPY_SDR_RX || d_options.receive_only == 0;
    }

    SoapySDR::ArgInfoList getSettingInfo() const override
    {
        SoapySDR::ArgInfo loss;
        loss.key = loss.name = "loss";
        loss.description = "Path loss from the transmitter to this receiver";
        loss.units = "dB";
        loss.type = SoapySDR::ArgInfo::FLOAT;
        return {loss};
    }
    void writeSetting(const string& key, const string& value) override
    {
        if (key == "loss")
            d_front[SOAPY_SDR_RX].loss_db = parse_number(key, value, 0, 300);
    }
    string readSetting(const string& key) const override
    {
        return key == "loss" ? std::to_string(d_front[SOAPY_SDR_RX].loss_db) : "";
    }

    names listAntennas(int direction, size_t) const override { return d_radio.antennas[direction]; }
    string getAntenna(int direction, size_t) const override { return d_asked[direction].antenna; }
    void setAntenna(int direction, size_t, const string& name) override
    {
        d_asked[direction].antenna = name;
    }

    names listGains(int direction, size_t) const override
    {
        names all;
        for (const gain_stage& stage : d_radio.gains[direction])
            all.push_back(stage.name);
        return all;
    }
    Range getGainRange(int direction, size_t, const string& name) const override
    {
        for (const gain_stage& stage : d_radio.gains[direction])
            if (stage.name == name)
                return {0, stage.maximum, stage.step};
        throw std::invalid_argument("there is no gain '" + name + "'");
    }
    double getGain(int direction, size_t, const string& name) const override
    {
        return d_asked[direction].gains.at(name);
    }
    void setGain(int direction, size_t, const string& name, double value) override
    {
        const Range range = getGainRange(direction, 0, name);
        // The stock HackRF blocks switch the amplifier on by asking for 1 dB.
        const double steps = name == "AMP" ? value > 0 : std::floor(value / range.step());
        d_asked[direction].gains[name] = std::clamp(steps * range.step(), 0.0, range.maximum());
        apply(direction);
    }

    names listFrequencies(int, size_t) const override
    {
        return d_radio.has_dsp ? names{"RF", "BB"} : names{"RF"};
    }
    RangeList getFrequencyRange(int direction, size_t) const override
    {
        return getFrequencyRange(direction, 0, "RF");
    }
    RangeList getFrequencyRange(int, size_t, const string& name) const override
    {
        const double reach = d_radio.has_dsp ? d_options.master_clock_rate / 2 : 0;
        return {name == "BB" ? Range(-reach, reach)
                             : Range(d_radio.lowest_frequency, d_radio.highest_frequency)};
    }
    double getFrequency(int direction, size_t) const override
    {
        // As in UHD, the digital mixer's sign depends on the direction.
        const asked& now = d_asked[direction];
        return direction == SOAPY_SDR_RX ? now.analogue - now.digital : now.analogue + now.digital;
    }
    double getFrequency(int direction, size_t, const string& name) const override
    {
        return name == "BB" ? d_asked[direction].digital : d_asked[direction].analogue;
    }
    void setFrequency(int direction, size_t, double frequency, const Kwargs& arguments) override
    {
        setFrequency(direction, 0, "BB", 0, arguments);
        setFrequency(direction, 0, "RF", frequency, arguments);
    }
    void setFrequency(int direction, size_t, const string& name, double frequency,
                      const Kwargs&) override
    {
        // Claimed here because gr-soapy hangs on a refusal from setupStream.
        if (direction == SOAPY_SDR_TX)
            d_air.claim();
        const Range range = getFrequencyRange(direction, 0, name).front();
        (name == "BB" ? d_asked[direction].digital : d_asked[direction].analogue) =
            std::clamp(frequency, range.minimum(), range.maximum());
        apply(direction);
    }

    RangeList getSampleRateRange(int, size_t) const override
    {
        if (d_radio.has_dsp)
            return {Range(d_options.master_clock_rate / 512, d_options.master_clock_rate)};
        RangeList whole_rates;
        for (double rate = 1e6; rate <= 20e6; rate += 1e6)
            whole_rates.emplace_back(rate, rate);
        return whole_rates;
    }
    double getSampleRate(int direction, size_t) const override { return d_asked[direction].rate; }
    void setSampleRate(int direction, size_t, double rate) override
    {
        const double clock = d_options.master_clock_rate;
        d_asked[direction].rate = d_radio.has_dsp
                                      ? clock / std::clamp(std::round(clock / rate), 1.0, 512.0)
                                      : std::clamp(std::round(rate / 1e6), 1.0, 20.0) * 1e6;
        apply(direction);
    }

    RangeList getBandwidthRange(int, size_t) const override
    {
        return {d_radio.has_dsp ? Range(200e3, 56e6) : Range(1.75e6, 28e6)};
    }
    double getBandwidth(int direction, size_t) const override
    {
        return d_asked[direction].bandwidth;
    }
    void setBandwidth(int direction, size_t, double bandwidth) override
    {
        d_asked[direction].bandwidth = bandwidth;
    }

    names getStreamFormats(int, size_t) const override { return {SOAPY_SDR_CF32}; }
    string getNativeStreamFormat(int, size_t, double& full_scale) const override
    {
        full_scale = 1;
        return SOAPY_SDR_CF32;
    }
    size_t getStreamMTU(SoapySDR::Stream*) const override { return d_radio.buffer_samples; }

    SoapySDR::Stream* setupStream(int direction, const string& format, const std::vector<size_t>&,
                                  const Kwargs&) override
    {
        if (d_options.refuse_stream != 0)
            throw std::runtime_error("the stream is refused, as refuse_stream asks");
        if (format != SOAPY_SDR_CF32)
            throw std::runtime_error("the virtual radio streams complex floats only");
        stream* made;
        if (direction == SOAPY_SDR_TX)
            made = new transmit_stream(d_options, d_front[direction], d_air);
        else
            made = new receive_stream(d_options, d_front[direction], d_air, d_front[SOAPY_SDR_TX]);
        return reinterpret_cast<SoapySDR::Stream*>(made);
    }
    void closeStream(SoapySDR::Stream* handle) override { delete own(handle); }
    int activateStream(SoapySDR::Stream* handle, int, long long, size_t) override
    {
        try {
            own(handle)->activate();
        } catch (const std::exception& error) {
            SoapySDR::log(SOAPY_SDR_ERROR, error.what());
            return SOAPY_SDR_STREAM_ERROR;
        }
        return 0;
    }
    int deactivateStream(SoapySDR::Stream* handle, int, long long) override
    {
        own(handle)->deactivate();
        return 0;
    }
    int readStream(SoapySDR::Stream* handle, void* const* buffers, size_t count, int& flags,
                   long long&, long timeout_us) override
    {
        flags = 0;
        return own(handle)->transfer(static_cast<std::complex<float>*>(buffers[0]), count,
                                     timeout_us * 1e-6);
    }
    int writeStream(SoapySDR::Stream* handle, const void* const* buffers, size_t count, int&,
                    long long, long timeout_us) override
    {
        // A transmit stream only reads its samples.
        return own(handle)->transfer(
            static_cast<std::complex<float>*>(const_cast<void*>(buffers[0])), count,
            timeout_us * 1e-6);
    }

private:
    struct asked {
        double rate = 1e6, analogue = 100e6, digital = 0, bandwidth = 0;
        std::map<string, double> gains;
        string antenna;
    };

    static stream* own(SoapySDR::Stream* handle) { return reinterpret_cast<stream*>(handle); }

    void apply(int direction)
    {
        const asked& now = d_asked[direction];
        const double crystal = 1 + d_options.ppm * 1e-6;
        front_end& front = d_front[direction];
        front.rate = now.rate * crystal;
        front.oscillator = now.analogue * crystal;
        front.centre = getFrequency(direction, 0) * crystal;
        front.gain_db = std::accumulate(now.gains.begin(), now.gains.end(), 0.0,
                                        [](double sum, auto& gain) { return sum + gain.second; });
    }

    const options d_options;
    const profile& d_radio = d_options.radio;
    air d_air;
    asked d_asked[2];
    front_end d_front[2];
};

/// It answers only to its name, so that no program takes it for the user's radio. SoapySDR
/// shares a device among those who find the same arguments, so all of them are returned.
SoapySDR::KwargsList find(const Kwargs& arguments)
{
    if (arguments.count("driver") == 0)
        return {};
    Kwargs found = arguments;
    found.emplace("label", "gr-uep virtual radio");
    return {found};
}

SoapySDR::Device* make(const Kwargs& arguments) { return new device(arguments); }

const SoapySDR::Registry registration("virtual", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
} // namespace gr::uep::virtual_radio
