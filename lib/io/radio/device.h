// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/api.h>

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Errors.hpp>

#include <atomic>
#include <functional>
#include <map>
#include <memory>
#include <mutex>

namespace gr::uep
{

/// The care that a driver needs. Each file in python/uep/radio/drivers says which, and why.
struct radio_quirks {
    /// Settings are made again whenever a stream starts.
    bool forgets_settings = false;
    /// Receive through the driver's own buffers, which hold signed bytes, and free each at once.
    bool borrow_buffers = false;
    /// The driver reports a failed write as a short one.
    bool short_write_is_failure = false;
    /// The driver crashes while wording the log message about a failed setting.
    bool unsafe_error_log = false;
};

/// Gains by stage. The stage "" is the whole chain, shared out by the driver.
using stage_gains = std::map<std::string, double>;

/// One direction of one channel of a SoapySDR radio. gr-soapy is not used: it hides the driver's
/// results, sends samples twice after a timeout, and lets the driver's exceptions abort.
class UEP_API radio_device
{
public:
    using setting = std::function<void(SoapySDR::Device&, int direction)>;

    radio_device(const std::string& arguments, bool transmit);
    ~radio_device();
    radio_device(const radio_device&) = delete;
    radio_device& operator=(const radio_device&) = delete;

    const int direction;
    size_t channel = 0;
    radio_quirks quirks;

    /// SoapySDR gives all users of a radio in this process one object. These are the arguments of
    /// the first, and so the only ones that the driver has seen.
    const SoapySDR::Kwargs& opened_with() const;

    /// Runs `action` on the driver. If the driver ends the process from there, as UHD does by
    /// throwing in a destructor, the user gets a message and exit status 1.
    template <typename Action>
    auto call(Action&& action)
    {
        const driver_call guard;
        return action(*d_device, direction);
    }

    /// Makes a setting, and keeps it in place of the last one called `name`.
    void set(const std::string& name, const setting& action);
    /// Calls SoapySDR's writeSetting, for the whole radio or for the channel.
    void write_setting(const std::string& key, const std::string& value, bool of_channel);
    /// Lowers stages before it raises others, so that the total never overshoots.
    void set_gains(const stage_gains& gains);

    /// Sets up a stream and closes it again. Throws the driver's objection, if it has one.
    void try_stream(const SoapySDR::Kwargs& arguments);
    SoapySDR::Stream* start_stream(const SoapySDR::Kwargs& arguments);
    void stop_stream(SoapySDR::Stream* stream) noexcept;
    /// After the driver has thrown in a stream, even closing it may abort: so it is left open.
    void abandon() { d_abandoned = true; }

private:
    struct UEP_API driver_call {
        driver_call();
        ~driver_call();
    };

    void apply(const setting& action);
    void repeat_settings(bool streaming);

    struct shared_state;

    SoapySDR::Device* d_device;
    std::shared_ptr<shared_state> d_shared;
    std::recursive_mutex d_mutex;
    std::vector<std::pair<std::string, setting>> d_settings;
    std::atomic<bool> d_abandoned{false};
};

/// Loads the drivers and names them, which opens no radio and searches for none.
UEP_API std::vector<std::string> radio_drivers();

/// The versions of SoapySDR and of one driver's module, for a bug report.
UEP_API std::string radio_driver_version(const std::string& driver);

/// Asks one driver for its radios.
UEP_API SoapySDR::KwargsList find_radios(const std::string& driver);

} // namespace gr::uep
