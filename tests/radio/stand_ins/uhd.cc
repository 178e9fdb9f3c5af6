// SPDX-License-Identifier: GPL-3.0-or-later
//
// A device for the real libuhd, under the real SoapyUHD module: driver=uhd,type=standin. It gives
// UHD's multi_usrp the property tree and the streamers of a USRP, with a virtual one behind them.
#include "usb_bus.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Errors.h>
#include <SoapySDR/Formats.h>
#include <uhd/device.hpp>
#include <uhd/property_tree.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>

#include <ifaddrs.h>

#include <set>

// Later releases of UHD require the streamers to take these.
namespace uhd::rfnoc
{
struct action_info;
}

namespace
{

using radio = std::shared_ptr<SoapySDR::Device>;
using std::string;
using uhd::fs_path;

long microseconds(double seconds) { return static_cast<long>(seconds * 1e6); }

class open_stream
{
public:
    open_stream(radio board, int direction, size_t side)
        : d_board(board), d_stream(board->setupStream(direction, SOAPY_SDR_CF32, {side}))
    {
    }
    ~open_stream() { d_board->closeStream(d_stream); }

protected:
    const radio d_board;
    SoapySDR::Stream* const d_stream;
};

class receiver : public uhd::rx_streamer, open_stream
{
public:
    using open_stream::open_stream;

    size_t get_num_channels() const override { return 1; }
    size_t get_max_num_samps() const override { return d_board->getStreamMTU(d_stream); }

    void issue_stream_cmd(const uhd::stream_cmd_t& command) override
    {
        if (command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS)
            d_board->deactivateStream(d_stream);
        else
            d_board->activateStream(d_stream);
    }

    size_t recv(const buffs_type& buffers, size_t count, uhd::rx_metadata_t& metadata,
                double timeout, bool) override
    {
        using error = uhd::rx_metadata_t;
        void* first = buffers[0];
        int flags = 0;
        long long time = 0;
        const int result =
            d_board->readStream(d_stream, &first, count, flags, time, microseconds(timeout));
        metadata.reset();
        metadata.error_code = result > 0                       ? error::ERROR_CODE_NONE
                              : result == SOAPY_SDR_OVERFLOW   ? error::ERROR_CODE_OVERFLOW
                              : result == SOAPY_SDR_CORRUPTION ? error::ERROR_CODE_BAD_PACKET
                                                               : error::ERROR_CODE_TIMEOUT;
        metadata.has_time_spec = true;
        metadata.time_spec =
            uhd::time_spec_t::from_ticks(d_samples, d_board->getSampleRate(SOAPY_SDR_RX, 0));
        d_samples += std::max(result, 0);
        return std::max(result, 0);
    }

    void post_input_action(const std::shared_ptr<uhd::rfnoc::action_info>&, size_t) {}

private:
    long long d_samples = 0;
};

class transmitter : public uhd::tx_streamer, open_stream
{
public:
    using open_stream::open_stream;

    size_t get_num_channels() const override { return 1; }
    size_t get_max_num_samps() const override { return d_board->getStreamMTU(d_stream); }

    /// The first packet starts the board. What is longer than a packet is cut into several.
    size_t send(const buffs_type& buffers, size_t count, const uhd::tx_metadata_t&,
                double timeout) override
    {
        size_t sent = 0;
        for (int taken = 1; sent < count && taken > 0; sent += std::max(taken, 0)) {
            const void* first = static_cast<const std::complex<float>*>(buffers[0]) + sent;
            int flags = 0;
            taken = d_board->writeStream(d_stream, &first, count - sent, flags, 0,
                                         microseconds(timeout));
        }
        d_board->activateStream(d_stream);
        return sent;
    }

    bool recv_async_msg(uhd::async_metadata_t& message, double timeout) override
    {
        size_t channels = 0;
        int flags = 0;
        long long time = 0;
        const int status =
            d_board->readStreamStatus(d_stream, channels, flags, time, microseconds(timeout));
        message = {};
        message.event_code = status == SOAPY_SDR_UNDERFLOW
                                 ? uhd::async_metadata_t::EVENT_CODE_UNDERFLOW
                                 : uhd::async_metadata_t::EVENT_CODE_SEQ_ERROR_IN_BURST;
        return status != SOAPY_SDR_TIMEOUT;
    }

    void post_output_action(const std::shared_ptr<uhd::rfnoc::action_info>&, size_t) {}
};

uhd::meta_range_t ranges(const SoapySDR::RangeList& given)
{
    uhd::meta_range_t all;
    for (const auto& each : given)
        all.emplace_back(each.minimum(), each.maximum(), each.step());
    return all;
}

/// The serial numbers of the boards that this process has open.
std::set<string> ours;

class usrp : public uhd::device
{
public:
    explicit usrp(const uhd::device_addr_t& address)
        : d_serial(address["serial"]), d_claim("uhd", d_serial)
    {
        auto arguments = stand_in::arguments_of("uhd", d_serial);
        // A B2xx or an N2xx reads no others that matter here. Above all, not clock_source.
        for (const char* key : {"num_send_frames", "num_recv_frames", "master_clock_rate"})
            if (address.has_key(key))
                arguments[key] = address[key];
        d_board.reset(SoapySDR::Device::make(arguments),
                      [](auto* each) { SoapySDR::Device::unmake(each); });
        _type = USRP;
        _tree = uhd::property_tree::make();
        add_motherboard();
        for (const int direction : {SOAPY_SDR_TX, SOAPY_SDR_RX})
            add_direction(direction);
        ours.insert(d_serial);
    }
    ~usrp() override { ours.erase(d_serial); }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& asked) override
    {
        return std::make_shared<receiver>(d_board, SOAPY_SDR_RX, side("rx", asked));
    }
    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& asked) override
    {
        return std::make_shared<transmitter>(d_board, SOAPY_SDR_TX, side("tx", asked));
    }
    bool recv_async_msg(uhd::async_metadata_t&, double) override { return false; }

private:
    size_t side(const string& way, const uhd::stream_args_t& asked) const
    {
        const auto sides =
            _tree->access<uhd::usrp::subdev_spec_t>(d_root / (way + "_subdev_spec")).get();
        return sides.at(asked.channels.at(0)).sd_name == "B";
    }

    template <typename Value>
    void constant(const fs_path& path, const Value& value)
    {
        _tree->create<Value>(path).set(value);
    }
    template <typename Get>
    auto& reading(const fs_path& path, Get get)
    {
        return _tree->create<decltype(get())>(path).set_publisher(get);
    }
    template <typename Get, typename Set>
    void setting(const fs_path& path, Get get, Set set)
    {
        reading(path / "value", get).add_coerced_subscriber(set);
    }

    void add_motherboard()
    {
        SoapySDR::Device* board = d_board.get();
        uhd::usrp::mboard_eeprom_t eeprom;
        eeprom["serial"] = d_serial;
        constant<string>("/name", "stand-in");
        constant(d_root / "name", board->getHardwareKey());
        constant(d_root / "eeprom", eeprom);
        reading(d_root / "tick_rate", [=] { return board->getMasterClockRate(); });
        constant(d_root / "clock_source/options", board->listClockSources());
        setting(
            d_root / "clock_source", [=] { return board->getClockSource(); },
            [=](const string& source) { board->setClockSource(source); });
        constant(d_root / "time_source/options", board->listTimeSources());
        setting(
            d_root / "time_source", [=] { return board->getTimeSource(); },
            [=](const string& source) { board->setTimeSource(source); });
        reading(d_root / "sensors/ref_locked", [=] {
            return uhd::sensor_value_t("Ref", board->readSensor("ref_locked") == "true", "locked",
                                       "unlocked");
        });
    }

    void add_direction(int direction)
    {
        const string way = direction == SOAPY_SDR_TX ? "tx" : "rx";
        const size_t sides = d_board->getNumChannels(direction);
        _tree->create<int>(d_root / (way + "_codecs") / "A/gains");
        auto& mapping = _tree->create<std::vector<size_t>>(d_root / (way + "_chan_dsp_mapping"));
        _tree->create<uhd::usrp::subdev_spec_t>(d_root / (way + "_subdev_spec"))
            .add_coerced_subscriber([&mapping, sides](const uhd::usrp::subdev_spec_t& chosen) {
                std::vector<size_t> numbers;
                for (const auto& each : chosen) {
                    if (each.db_name != "A" ||
                        (each.sd_name != "A" && (each.sd_name != "B" || sides == 1)))
                        throw uhd::value_error("the subdevice specification is not valid");
                    numbers.push_back(each.sd_name == "B");
                }
                mapping.set(numbers);
            })
            .set(d_board->getFrontendMapping(direction));
        for (size_t side = 0; side < sides; side++) {
            add_dsp(d_root / (way + "_dsps") / side, direction, side);
            add_front_end(d_root / "dboards/A" / (way + "_frontends") / (side ? "B" : "A"),
                          direction, side);
        }
    }

    void add_mixer(const fs_path& path, int direction, size_t side, const string& name)
    {
        SoapySDR::Device* board = d_board.get();
        reading(path / "freq/range",
                [=] { return ranges(board->getFrequencyRange(direction, side, name)); });
        setting(
            path / "freq", [=] { return board->getFrequency(direction, side, name); },
            [=](double hertz) { board->setFrequency(direction, side, name, hertz); });
    }

    void add_dsp(const fs_path& path, int direction, size_t side)
    {
        SoapySDR::Device* board = d_board.get();
        add_mixer(path, direction, side, "BB");
        reading(path / "rate/range",
                [=] { return ranges(board->getSampleRateRange(direction, side)); });
        setting(
            path / "rate", [=] { return board->getSampleRate(direction, side); },
            [=](double rate) { board->setSampleRate(direction, side, rate); });
    }

    void add_front_end(const fs_path& path, int direction, size_t side)
    {
        SoapySDR::Device* board = d_board.get();
        add_mixer(path, direction, side, "RF");
        constant<string>(path / "name", side ? "FE-B" : "FE-A");
        constant(path / "antenna/options", board->listAntennas(direction, side));
        setting(
            path / "antenna", [=] { return board->getAntenna(direction, side); },
            [=](const string& port) { board->setAntenna(direction, side, port); });
        const auto filters = ranges(board->getBandwidthRange(direction, side));
        board->setBandwidth(direction, side, filters.stop());
        constant(path / "bandwidth/range", filters);
        setting(
            path / "bandwidth", [=] { return board->getBandwidth(direction, side); },
            [=](double hertz) { board->setBandwidth(direction, side, hertz); });
        for (const string& stage : board->listGains(direction, side)) {
            constant(path / "gains" / stage / "range",
                     ranges({board->getGainRange(direction, side, stage)}));
            setting(
                path / "gains" / stage, [=] { return board->getGain(direction, side, stage); },
                [=](double gain) { board->setGain(direction, side, stage, gain); });
        }
    }

    const fs_path d_root = "/mboards/0";
    const string d_serial;
    stand_in::claim d_claim;
    radio d_board;
};

bool is_free(const string& serial)
{
    try {
        stand_in::claim("uhd", serial);
        return true;
    } catch (const std::runtime_error&) {
        return false;
    }
}

/// As on the USB, a board that another process holds cannot be seen.
uhd::device_addrs_t find(const uhd::device_addr_t& hint)
{
    uhd::device_addrs_t found;
    for (const string& serial : stand_in::serials("uhd"))
        if (hint.get("type", "") == "standin" && hint.get("serial", serial) == serial &&
            (ours.count(serial) || is_free(serial)))
            found.emplace_back("type=standin,serial=" + serial);
    return found;
}

/// UHD searches the network when it is given no type, so it must have none to search.
void require_no_network()
{
    ifaddrs* addresses = nullptr;
    getifaddrs(&addresses);
    for (const ifaddrs* each = addresses; each; each = each->ifa_next)
        if (each->ifa_addr &&
            (each->ifa_addr->sa_family == AF_INET || each->ifa_addr->sa_family == AF_INET6)) {
            std::fputs("the stand-in for a USRP runs only in an empty network namespace\n", stderr);
            std::_Exit(1);
        }
    freeifaddrs(addresses);
}

const bool registered = [] {
    require_no_network();
    uhd::device::register_device(
        find, [](const auto& address) { return std::make_shared<usrp>(address); },
        uhd::device::USRP);
    return true;
}();

} // namespace
