// SPDX-License-Identifier: GPL-3.0-or-later
//
// Stands in for libhackrf and a HackRF One's firmware, as of release 2022.09.1, under the real
// SoapyHackRF module.
#include "usb_bus.h"
#include "virtual_radio/board/hackrf_one.h"

#pragma GCC visibility push(default)
#include <libhackrf/hackrf.h>
#pragma GCC visibility pop

#include <cstdio>

using namespace stand_in;

struct hackrf_device {
    explicit hackrf_device(const std::string& serial)
        : serial(serial), radio("hackrf", serial, hackrf_one::kind)
    {
        // The firmware's own starting values, which are not the ones that SoapyHackRF assumes.
        radio->change(SOAPY_SDR_RX, [](auto& set) { set.gains = {{"LNA", 0}, {"VGA", 0}}; });
        radio->change(SOAPY_SDR_TX, [](auto& set) { set.gains = {{"VGA", 47}}; });
        hackrf_one::switch_amplifier(*radio, false);
    }

    const std::string serial;
    std::vector<int8_t> bytes = std::vector<int8_t>(2 * hackrf_one::kind.buffer_samples);
    claimed_board radio;
};

namespace
{

constexpr int hackrf_one_id = 2, hackrf_pro_id = 5;

int outcome(bool reached_the_board)
{
    return reached_the_board ? HACKRF_SUCCESS : HACKRF_ERROR_LIBUSB;
}

int set_gain(hackrf_device* device, int direction, const char* stage, uint32_t value, uint32_t most,
             uint32_t step)
{
    const auto edit = [=](settings& set) {
        set.gains[stage] = value / step * step;
    };
    return value <= most && device->radio->change(direction, edit) ? HACKRF_SUCCESS
                                                                   : HACKRF_ERROR_INVALID_PARAM;
}

int set(hackrf_device* device, double settings::* member, double value)
{
    return outcome(device->radio->change(SOAPY_SDR_RX, [=](auto& set) { set.*member = value; }) &&
                   device->radio->change(SOAPY_SDR_TX, [](auto&) {}));
}

void call_back(hackrf_device* device, hackrf_sample_block_cb_fn callback, void* context)
{
    const int length = static_cast<int>(device->bytes.size());
    hackrf_transfer transfer = {
        device, reinterpret_cast<uint8_t*>(device->bytes.data()), length, length, context, context};
    callback(&transfer);
}

/// The transfers under way are cancelled, and the firmware turns the amplifier and the bias off.
int stop(hackrf_device* device)
{
    device->radio->stop(SOAPY_SDR_TX);
    device->radio->stop(SOAPY_SDR_RX);
    hackrf_one::switch_bias(*device->radio, false);
    return outcome(hackrf_one::switch_amplifier(*device->radio, false));
}

} // namespace

int hackrf_init() { return HACKRF_SUCCESS; }
int hackrf_exit() { return HACKRF_SUCCESS; }
const char* hackrf_error_name(hackrf_error) { return "USB error"; }

hackrf_device_list_t* hackrf_device_list()
{
    auto* list = new hackrf_device_list_t();
    list->devicecount = static_cast<int>(serials("hackrf").size());
    return list;
}

void hackrf_device_list_free(hackrf_device_list_t* list) { delete list; }

int hackrf_device_list_open(hackrf_device_list_t*, int index, hackrf_device** device)
{
    return hackrf_open_by_serial(serials("hackrf").at(index).c_str(), device);
}

/// The end of a serial number is enough.
int hackrf_open_by_serial(const char* const wanted, hackrf_device** device)
{
    const std::string end = wanted;
    for (const std::string& serial : serials("hackrf")) {
        if (end.size() > serial.size() || serial.substr(serial.size() - end.size()) != end)
            continue;
        try {
            *device = new hackrf_device(serial);
            return HACKRF_SUCCESS;
        } catch (const std::runtime_error&) {
            return HACKRF_ERROR_LIBUSB;
        }
    }
    return HACKRF_ERROR_NOT_FOUND;
}

int hackrf_close(hackrf_device* device)
{
    const int result = stop(device);
    delete device;
    return result;
}

int hackrf_board_id_read(hackrf_device* device, uint8_t* value)
{
    if (!device->radio->is_unplugged())
        *value = arguments_of("hackrf", device->serial)["product"] == "HackRF Pro" ? hackrf_pro_id
                                                                                   : hackrf_one_id;
    return outcome(!device->radio->is_unplugged());
}

/// This release is older than the HackRF Pro.
const char* hackrf_board_id_name(hackrf_board_id id)
{
    return id == hackrf_one_id ? "HackRF One" : id == hackrf_pro_id ? "unknown" : "undetected";
}

int hackrf_version_string_read(hackrf_device*, char* version, uint8_t length)
{
    std::snprintf(version, length, "2022.09.1");
    return HACKRF_SUCCESS;
}

int hackrf_board_partid_serialno_read(hackrf_device* device, read_partid_serialno_t* numbers)
{
    *numbers = {};
    for (size_t word = 0; word < 4; word++)
        numbers->serial_no[word] = std::stoul(device->serial.substr(8 * word, 8), nullptr, 16);
    return HACKRF_SUCCESS;
}

int hackrf_si5351c_read(hackrf_device*, uint16_t, uint16_t* value)
{
    *value = 0x51;
    return HACKRF_SUCCESS;
}

uint32_t hackrf_compute_baseband_filter_bw(const uint32_t hertz)
{
    return hackrf_one::filter_within(hertz);
}

uint32_t hackrf_compute_baseband_filter_bw_round_down_lt(const uint32_t hertz)
{
    return hackrf_one::filter_within(hertz - 1.0);
}

/// The firmware rounds up.
int hackrf_set_baseband_filter_bandwidth(hackrf_device* device, const uint32_t hertz)
{
    for (const double width : hackrf_one::filters)
        if (width >= hertz)
            return set(device, &settings::bandwidth, width);
    return HACKRF_ERROR_LIBUSB;
}

/// A new rate brings a new filter with it.
int hackrf_set_sample_rate(hackrf_device* device, const double rate)
{
    set(device, &settings::bandwidth, hackrf_one::filter_within(0.75 * rate));
    return set(device, &settings::rate, rate);
}

int hackrf_set_freq(hackrf_device* device, const uint64_t hertz)
{
    return set(device, &settings::oscillator, hertz);
}

int hackrf_set_amp_enable(hackrf_device* device, const uint8_t on)
{
    return outcome(hackrf_one::switch_amplifier(*device->radio, on));
}

int hackrf_set_antenna_enable(hackrf_device* device, const uint8_t on)
{
    return outcome(hackrf_one::switch_bias(*device->radio, on));
}

int hackrf_set_lna_gain(hackrf_device* device, uint32_t value)
{
    return set_gain(device, SOAPY_SDR_RX, "LNA", value, 40, 8);
}

int hackrf_set_vga_gain(hackrf_device* device, uint32_t value)
{
    return set_gain(device, SOAPY_SDR_RX, "VGA", value, 62, 2);
}

int hackrf_set_txvga_gain(hackrf_device* device, uint32_t value)
{
    return set_gain(device, SOAPY_SDR_TX, "VGA", value, 47, 1);
}

int hackrf_start_rx(hackrf_device* device, hackrf_sample_block_cb_fn callback, void* context)
{
    hackrf_one::switch_bias(*device->radio, false);
    // What the board itself loses, libhackrf never hears of.
    device->radio->receive([=](const buffer& heard, bool) {
        std::copy_n(&heard.data()->i, device->bytes.size(), device->bytes.data());
        call_back(device, callback, context);
    });
    return outcome(!device->radio->is_unplugged());
}

/// The first four transfers are filled before this returns.
int hackrf_start_tx(hackrf_device* device, hackrf_sample_block_cb_fn callback, void* context)
{
    hackrf_one::switch_bias(*device->radio, false);
    device->radio->transmit([=](buffer& next) {
        call_back(device, callback, context);
        std::copy(device->bytes.begin(), device->bytes.end(), &next.data()->i);
    });
    return outcome(!device->radio->is_unplugged());
}

int hackrf_stop_rx(hackrf_device* device) { return stop(device); }
int hackrf_stop_tx(hackrf_device* device) { return stop(device); }

int hackrf_is_streaming(hackrf_device* device)
{
    const board& radio = *device->radio;
    const bool streaming = radio.is_streaming(SOAPY_SDR_TX) || radio.is_streaming(SOAPY_SDR_RX);
    return streaming && !radio.is_unplugged() ? HACKRF_TRUE : HACKRF_ERROR_STREAMING_STOPPED;
}
