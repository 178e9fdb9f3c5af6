// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/api.h>

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Errors.hpp>

#include <atomic>
#include <functional>
#include <map>
#include <mutex>

namespace gr::uep
{

/// The care that a driver needs. Each file in python/uep/radio/drivers says which, and why.
struct radio_quirks {
    SoapySDR::Kwargs stream_arguments;
    /// Samples of silence before and after a transmission.
    uint64_t lead_in = 0, flush = 0;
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

/// One direction of a SoapySDR radio's first channel. gr-soapy is not used: it hides the driver's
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
    radio_quirks quirks;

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
    /// Lowers stages before it raises others, so that the total never overshoots.
    void set_gains(const stage_gains& gains);

    /// Sets up a stream and closes it again. Throws the driver's objection, if it has one.
    void try_stream();
    SoapySDR::Stream* start_stream();
    void stop_stream(SoapySDR::Stream* stream) noexcept;
    /// After the driver has thrown in a stream, even closing it may abort: so it is left open.
    void abandon() { d_abandoned = true; }

private:
    struct UEP_API driver_call {
        driver_call();
        ~driver_call();
    };

    void apply(const setting& action);
    void repeat_settings(bool gains_only);

    SoapySDR::Device* d_device;
    std::recursive_mutex d_mutex;
    std::vector<std::pair<std::string, setting>> d_settings;
    std::atomic<bool> d_abandoned{false};
};

/// Loads the drivers and names them, which opens no radio and searches for none.
UEP_API std::vector<std::string> radio_drivers();

/// Asks one driver for its radios.
UEP_API SoapySDR::KwargsList find_radios(const std::string& driver);

} // namespace gr::uep
