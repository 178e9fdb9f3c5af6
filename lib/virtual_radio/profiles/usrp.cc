// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_radio/driver/device.h"

#include <algorithm>
#include <utility>

namespace gr::uep::virtual_radio
{
namespace
{

/// What differs between the models.
struct model {
    /// UHD's name for it, and its master clock at the start.
    const char* name;
    double clock;
    /// The samples in a packet, and the packets that are queued to transmit and to receive.
    size_t packet, queued[2];
    /// The synthesiser's step in hertz, and how many channels it has in each direction.
    double step;
    size_t sides;

    bool is_b2xx() const { return name[0] == 'B'; }
};

/// A B2xx has only its USB transfers for a queue. The others transmit from their own memory, and
/// receive into a socket's buffer, which is taken to have 2.5 MB.
const std::map<string, model> models = {
    {"b200", {"B200", 16e6, 2040, {16, 16}, 1, 1}},
    {"b210", {"B210", 16e6, 2040, {16, 16}, 1, 2}},
    {"n210", {"N210r4", 100e6, 363, {712, 1700}, 50e6 / 4095, 1}},
    {"x300", {"X300", 200e6, 1996, {32, 312}, 50e6 / 4095, 1}},
};

profile facts(const model& board)
{
    const bool b2xx = board.is_b2xx();
    profile p{};
    // An X300 counts its queue in bytes, so short packets do not shorten it.
    p.kind = {2047, board.packet, 1, -24, 0.002f, false, board.name[0] != 'X'};
    p.frequencies = {b2xx ? 70e6 : 10e6, 6e9};
    p.bandwidths = {b2xx ? Range(200e3, 56e6) : Range(160e6, 160e6)};
    p.gains[SOAPY_SDR_TX] = {b2xx ? gain_stage{"PGA", 89.75, 0.25} : gain_stage{"PGA0", 31.5, 0.5}};
    p.gains[SOAPY_SDR_RX] = {b2xx ? gain_stage{"PGA", 76, 1} : gain_stage{"PGA0", 31.5, 0.5}};
    p.antennas[SOAPY_SDR_TX] = {"TX/RX"};
    p.antennas[SOAPY_SDR_RX] = {"TX/RX", "RX2"};
    return p;
}

/// A USRP behind SoapyUHD 0.4.1 and UHD 4.3. Rates are a master clock over a whole number, and a
/// digital mixer follows the analogue one. The tests also run the real SoapyUHD over this board.
class usrp : public device
{
public:
    explicit usrp(const options& chosen) : device(facts(models.at(chosen.profile)), chosen)
    {
        // Linux lets all programs together have 16 MiB of USB transfers under way.
        if (d_b2xx && (chosen.num_send_frames + chosen.num_recv_frames) * 8176 > 16 << 20)
            throw std::runtime_error("usb rx6 submit failed: LIBUSB_ERROR_NO_MEM");
    }

    string getHardwareKey() const override { return d_model.name; }

    size_t getNumChannels(int direction) const override
    {
        return device::getNumChannels(direction) * d_sides[direction].size();
    }
    string getFrontendMapping(int direction) const override
    {
        return d_sides[direction].size() == 2 ? "A:A A:B" : "A:" + d_sides[direction];
    }
    void setFrontendMapping(int direction, const string& mapping) override
    {
        if (mapping != "A:A" && (mapping != "A:B" || d_model.sides == 1))
            throw std::runtime_error("the subdevice specification " + mapping + " is not valid");
        d_sides[direction] = mapping.substr(2);
    }

    /// Each side has a gain of its own.
    double getGain(int direction, size_t channel, const string&) const override
    {
        return d_gains[direction][side(direction, channel)];
    }
    void setGain(int direction, size_t channel, const string& name, double value) override
    {
        const gain_stage& only = stage(direction, name);
        d_gains[direction][side(direction, channel)] =
            std::clamp(std::floor(value / only.step) * only.step, 0.0, only.maximum);
        connect_side(direction);
    }

    names listClockSources() const override { return {"internal", "external"}; }
    string getClockSource() const override { return d_clock_source; }
    void setClockSource(const string& source) override
    {
        d_clock_source = source;
        d_board.locked_to_reference = source == "external" && d_options.reference != 0;
    }
    names listTimeSources() const override { return {"none", "internal", "external"}; }
    string getTimeSource() const override { return d_time_source; }
    void setTimeSource(const string& source) override { d_time_source = source; }
    names listSensors() const override { return {"ref_locked"}; }
    string readSensor(const string&) const override
    {
        return d_board.locked_to_reference ? "true" : "false";
    }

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
        if (d_b2xx && d_options.master_clock_rate == 0) {
            if (rate > fastest_clock)
                throw std::runtime_error("the rate exceeds the fastest master clock");
            const double ratio = std::exp2(std::floor(std::log2(fastest_clock / rate)));
            d_clock = rate * (ratio == 2 ? 1 : std::min(ratio, 512.0));
        }
        device::setSampleRate(direction, 0, rate);
        // The half-band filters halve the rate, so an odd ratio leaves them out.
        const long ratio = std::lround(d_clock / getSampleRate(direction, 0));
        d_board.change(direction, [=](settings& set) { set.droops = ratio > 1 && ratio % 2 == 1; });
    }

    names listFrequencies(int, size_t) const override { return {"RF", "BB"}; }
    RangeList getFrequencyRange(int, size_t) const override { return {d_facts.frequencies}; }
    RangeList getFrequencyRange(int direction, size_t, const string& name) const override
    {
        // SoapyUHD cannot find an X300's mixer, and answers with the sample rate.
        const double reach =
            (d_model.name[0] == 'X' ? getSampleRate(direction, 0) : d_clock.load()) / 2;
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
            const double step = d_model.step;
            device::setFrequency(direction, 0, name, std::round(frequency / step) * step, {});
        }
    }

    SoapySDR::Stream* setupStream(int direction, const string& format,
                                  const std::vector<size_t>& channels,
                                  const Kwargs& arguments) override
    {
        d_streaming_side[direction] = side(direction, channels.empty() ? 0 : channels[0]);
        connect_side(direction);
        return device::setupStream(direction, format, channels, arguments);
    }
    /// Even with no timeout, UHD waits for a timer.
    int readStreamStatus(SoapySDR::Stream* handle, size_t& channels, int& flags, long long& time,
                         long timeout_us) override
    {
        const int status = device::readStreamStatus(handle, channels, flags, time, timeout_us);
        if (status == SOAPY_SDR_TIMEOUT)
            sleep_for(60e-6);
        return status;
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

    int side(int direction, size_t channel) const { return d_sides[direction].at(channel) - 'A'; }

    /// Gives the board the gain of the side that streams.
    void connect_side(int direction)
    {
        const int streaming = d_streaming_side[direction];
        d_board.change(direction, [&](settings& set) {
            set.gains.begin()->second = d_gains[direction][streaming];
            set.switches["side"] = streaming;
        });
    }

    /// UHD takes a B2xx's from the device's arguments, and ignores the stream's.
    double queue_depth(int direction, const Kwargs&) const override
    {
        const double asked =
            direction == SOAPY_SDR_TX ? d_options.num_send_frames : d_options.num_recv_frames;
        return d_b2xx && asked > 0 ? asked : d_model.queued[direction];
    }

    void throw_if_unplugged() const
    {
        if (d_b2xx && d_board.is_unplugged())
            throw std::runtime_error("usb rx6 transfer status: LIBUSB_TRANSFER_NO_DEVICE");
    }
    /// UHD gathers packets until it has `count` samples, and keeps an error for the next call.
    int read(stream& from, sample* samples, size_t count, double timeout) override
    {
        throw_if_unplugged();
        size_t gathered = 0;
        while (gathered < count && d_read_error == 0) {
            const int result = device::read(from, samples + gathered, count - gathered, timeout);
            gathered += std::max(result, 0);
            d_read_error = std::min(result, 0);
        }
        return gathered > 0 ? static_cast<int>(gathered) : std::exchange(d_read_error, 0);
    }

    const model& d_model = models.at(d_options.profile);
    const bool d_b2xx = d_model.is_b2xx();
    /// An N210's clock is fixed.
    std::atomic<double> d_clock{d_options.master_clock_rate > 0 && d_model.name[0] != 'N'
                                    ? d_options.master_clock_rate
                                    : d_model.clock};
    /// By direction: the sides that the channels lead to, as the letters A and B.
    string d_sides[2] = {string("AB", d_model.sides), string("AB", d_model.sides)};
    std::atomic<double> d_gains[2][2] = {};
    std::atomic<int> d_streaming_side[2] = {};
    string d_clock_source = "internal", d_time_source = "internal";
    int d_read_error = 0;
};

device* make(const options& chosen) { return new usrp(chosen); }

const profile_entry b200("b200", make), b210("b210", make), n210("n210", make), x300("x300", make);

} // namespace
} // namespace gr::uep::virtual_radio
