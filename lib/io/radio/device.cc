// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/device.h"

#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Logger.hpp>
#include <SoapySDR/Modules.hpp>
#include <SoapySDR/Registry.hpp>
#include <SoapySDR/Version.hpp>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

namespace gr::uep
{
namespace
{

/// Begins the names of the settings that a forgetful radio obeys only while it streams.
const std::string while_streaming = "streaming ";

thread_local int driver_calls = 0;
std::terminate_handler other_terminate_handler = nullptr;

[[noreturn]] void on_terminate()
{
    if (driver_calls == 0) {
        other_terminate_handler();
        std::abort();
    }
    std::fputs("uep: the radio's driver gave up; is the radio unplugged?\n", stderr);
    std::_Exit(1);
}

/// Whoever sets this variable wants to hear all that the drivers say.
bool user_chose_log_level() { return std::getenv("SOAPY_SDR_LOG_LEVEL") != nullptr; }

void log_warnings(SoapySDRLogLevel level, const char* message)
{
    if (level <= SOAPY_SDR_WARNING)
        std::fprintf(stderr, "driver: %s\n", message);
}

void prepare_process()
{
    static std::once_flag once;
    std::call_once(once, [] {
        other_terminate_handler = std::set_terminate(on_terminate);
        if (!user_chose_log_level())
            SoapySDR::registerLogHandler(log_warnings);
    });
}

/// Drops the drivers' error messages before they are worded.
class muted_log
{
public:
    muted_log() : d_lock(s_mutex) { set_level(SOAPY_SDR_CRITICAL); }
    ~muted_log() { set_level(SOAPY_SDR_INFO); }

private:
    static void set_level(SoapySDRLogLevel level)
    {
        if (!user_chose_log_level())
            SoapySDR::setLogLevel(level);
    }

    static inline std::mutex s_mutex;
    std::lock_guard<std::mutex> d_lock;
};

} // namespace

/// What all users of one radio in this process share.
struct radio_device::shared_state {
    SoapySDR::Kwargs opened_with;
    /// Only for a half duplex radio.
    std::atomic<bool> streaming{false};
};

radio_device::driver_call::driver_call() { driver_calls++; }
radio_device::driver_call::~driver_call() { driver_calls--; }

radio_device::radio_device(const std::string& arguments, bool transmit)
    : direction(transmit ? SOAPY_SDR_TX : SOAPY_SDR_RX)
{
    prepare_process();
    const driver_call guard;
    d_device = SoapySDR::Device::make(arguments);

    static std::mutex mutex;
    static std::map<SoapySDR::Device*, std::weak_ptr<shared_state>> open;
    const std::lock_guard lock(mutex);
    d_shared = open[d_device].lock();
    if (!d_shared) {
        open[d_device] = d_shared = std::make_shared<shared_state>();
        d_shared->opened_with = SoapySDR::KwargsFromString(arguments);
    }
}

const SoapySDR::Kwargs& radio_device::opened_with() const { return d_shared->opened_with; }

radio_device::~radio_device()
{
    const driver_call guard;
    if (!d_abandoned)
        SoapySDR::Device::unmake(d_device);
}

void radio_device::apply(const setting& action)
{
    if (quirks.unsafe_error_log) {
        const muted_log muted;
        call(action);
    } else {
        call(action);
    }
}

void radio_device::set(const std::string& name, const setting& action)
{
    const std::lock_guard lock(d_mutex);
    apply(action);
    const auto known = std::find_if(d_settings.begin(), d_settings.end(),
                                    [&](auto& each) { return each.first == name; });
    if (known == d_settings.end())
        d_settings.emplace_back(name, action);
    else
        known->second = action;
}

void radio_device::write_setting(const std::string& key, const std::string& value, bool of_channel)
{
    set(while_streaming + key, [=](SoapySDR::Device& radio, int way) {
        if (of_channel)
            radio.writeSetting(way, channel, key, value);
        else
            radio.writeSetting(key, value);
    });
}

void radio_device::set_gains(const stage_gains& gains)
{
    const std::lock_guard lock(d_mutex);
    std::vector<std::pair<std::string, double>> order(gains.begin(), gains.end());
    std::stable_partition(order.begin(), order.end(), [this](auto& gain) {
        return gain.first.empty() || call([&](SoapySDR::Device& radio, int way) {
                   return gain.second < radio.getGain(way, channel, gain.first);
               });
    });
    for (const auto& gain : order) {
        set(while_streaming + "gain " + gain.first, [this, gain](SoapySDR::Device& radio, int way) {
            if (gain.first.empty())
                radio.setGain(way, channel, gain.second);
            else
                radio.setGain(way, channel, gain.first, gain.second);
        });
    }
}

void radio_device::repeat_settings(bool streaming)
{
    for (const auto& [name, action] : d_settings)
        if (quirks.forgets_settings && (!streaming || name.rfind(while_streaming, 0) == 0))
            apply(action);
}

void radio_device::try_stream(const SoapySDR::Kwargs& arguments)
{
    const driver_call guard;
    d_device->closeStream(d_device->setupStream(direction, SOAPY_SDR_CF32, {channel}, arguments));
}

SoapySDR::Stream* radio_device::start_stream(const SoapySDR::Kwargs& arguments)
{
    const std::lock_guard lock(d_mutex);
    const driver_call guard;
    if (!d_device->getFullDuplex(direction, channel) && d_shared->streaming.exchange(true))
        throw std::runtime_error("it is half duplex, and already streaming");
    SoapySDR::Stream* stream = nullptr;
    try {
        repeat_settings(false);
        stream = d_device->setupStream(direction, SOAPY_SDR_CF32, {channel}, arguments);
        if (const int result = d_device->activateStream(stream))
            throw std::runtime_error(SoapySDR::errToStr(result));
        repeat_settings(true);
        return stream;
    } catch (const std::exception&) {
        stop_stream(stream);
        throw;
    }
}

void radio_device::stop_stream(SoapySDR::Stream* stream) noexcept
{
    const std::lock_guard lock(d_mutex);
    const driver_call guard;
    try {
        if (stream && !d_abandoned) {
            d_device->deactivateStream(stream);
            d_device->closeStream(stream);
        }
    } catch (const std::exception&) {
        abandon();
    }
    d_shared->streaming = false;
}

std::vector<std::string> radio_drivers()
{
    // loadModules() reports a faulty module again on each call.
    static std::once_flag once;
    std::call_once(once, SoapySDR::loadModules);
    std::vector<std::string> names;
    for (const auto& driver : SoapySDR::Registry::listFindFunctions())
        names.push_back(driver.first);
    return names;
}

std::string radio_driver_version(const std::string& driver)
{
    std::string versions = "SoapySDR " + SoapySDR::getLibVersion();
    for (const std::string& module : SoapySDR::listModules())
        if (SoapySDR::getLoaderResult(module).count(driver))
            versions += ", " + driver + " module " + SoapySDR::getModuleVersion(module);
    return versions;
}

SoapySDR::KwargsList find_radios(const std::string& driver)
{
    prepare_process();
    return SoapySDR::Device::enumerate(SoapySDR::Kwargs{{"driver", driver}});
}

} // namespace gr::uep
