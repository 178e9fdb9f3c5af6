// SPDX-License-Identifier: GPL-3.0-or-later
//
// Stands in for librtlsdr 0.6 and a dongle with an R820T tuner, under the real SoapyRTLSDR module.
// A dongle that has a `product` name has an R828D.
#include "usb_bus.h"

#pragma GCC visibility push(default)
#include <rtl-sdr.h>
#pragma GCC visibility pop

#include <algorithm>
#include <cerrno>
#include <cstring>

using namespace stand_in;

namespace
{

/// The tuner works at a low IF, which leaves no DC spike. A transfer is many USB packets.
constexpr hardware dongle = {127, 256, 1, -52, 0, true};
/// In tenths of a decibel.
constexpr int gains[] = {0,   9,   14,  27,  37,  77,  87,  125, 144, 157, 166, 197, 207, 229, 254,
                         280, 297, 328, 338, 364, 372, 386, 402, 421, 434, 439, 445, 480, 496};
constexpr double crystal = 28.8e6;

} // namespace

struct rtlsdr_dev {
    explicit rtlsdr_dev(const std::string& serial)
        : radio("rtlsdr", serial, dongle),
          has_r828d(arguments_of("rtlsdr", serial).count("product") > 0)
    {
        // Its own gain control is not modelled: it stays at the top until told otherwise.
        set([](settings& set) { set.gains["TUNER"] = 49.6; });
    }

    int set(const std::function<void(settings&)>& edit)
    {
        return radio->change(SOAPY_SDR_RX, edit) ? 0 : -1;
    }

    claimed_board radio;
    const bool has_r828d;
    std::atomic<bool> running{false};
    int gain_asked = 0, ppm = 0, direct_sampling = 0;
};

uint32_t rtlsdr_get_device_count() { return serials("rtlsdr").size(); }
const char* rtlsdr_get_device_name(uint32_t) { return "Generic RTL2832U OEM"; }

int rtlsdr_get_device_usb_strings(uint32_t index, char* maker, char* product, char* serial)
{
    std::strcpy(maker, "Realtek");
    std::strcpy(serial, serials("rtlsdr").at(index).c_str());
    const std::string name = arguments_of("rtlsdr", serial)["product"];
    std::strcpy(product, name.empty() ? "RTL2838UHIDIR" : name.c_str());
    return 0;
}

int rtlsdr_get_index_by_serial(const char* serial)
{
    const auto all = serials("rtlsdr");
    const auto found = std::find(all.begin(), all.end(), serial);
    return found == all.end() ? -3 : static_cast<int>(found - all.begin());
}

int rtlsdr_open(rtlsdr_dev_t** device, uint32_t index)
{
    try {
        *device = new rtlsdr_dev(serials("rtlsdr").at(index));
        return 0;
    } catch (const std::runtime_error&) {
        return -6;
    }
}

int rtlsdr_close(rtlsdr_dev_t* device)
{
    delete device;
    return 0;
}

rtlsdr_tuner rtlsdr_get_tuner_type(rtlsdr_dev_t* device)
{
    return device->has_r828d ? RTLSDR_TUNER_R828D : RTLSDR_TUNER_R820T;
}

int rtlsdr_get_tuner_gains(rtlsdr_dev_t*, int* out)
{
    if (out)
        std::copy(std::begin(gains), std::end(gains), out);
    return std::size(gains);
}

/// The tuner takes its first step that is no lower, and the library remembers what was asked.
int rtlsdr_set_tuner_gain(rtlsdr_dev_t* device, int tenths)
{
    const int step = *std::lower_bound(std::begin(gains), std::end(gains) - 1, tenths);
    device->gain_asked = tenths;
    return device->set([=](settings& set) { set.gains["TUNER"] = step / 10.0; });
}

int rtlsdr_get_tuner_gain(rtlsdr_dev_t* device) { return device->gain_asked; }

int rtlsdr_set_tuner_gain_mode(rtlsdr_dev_t* device, int manual)
{
    return device->set([=](settings& set) { set.gains["TUNER"] = manual ? 0 : 49.6; });
}

int rtlsdr_set_center_freq(rtlsdr_dev_t* device, uint32_t hertz)
{
    if (!device->direct_sampling && (hertz < 24e6 || hertz > 1766e6))
        return -1;
    return device->set([=](settings& set) { set.oscillator = hertz; });
}

uint32_t rtlsdr_get_center_freq(rtlsdr_dev_t* device)
{
    return device->radio->get(SOAPY_SDR_RX).oscillator;
}

/// The rate is the crystal's over a ratio of 20 fractional bits.
int rtlsdr_set_sample_rate(rtlsdr_dev_t* device, uint32_t rate)
{
    if (rate <= 225'000 || rate > 3'200'000 || (rate > 300'000 && rate <= 900'000))
        return -EINVAL;
    const double ratio = std::floor(crystal / rate * 0x1p20) / 0x1p20;
    return device->set([=](settings& set) { set.rate = crystal / ratio; });
}

uint32_t rtlsdr_get_sample_rate(rtlsdr_dev_t* device)
{
    return device->radio->get(SOAPY_SDR_RX).rate;
}

int rtlsdr_set_tuner_bandwidth(rtlsdr_dev_t* device, uint32_t hertz)
{
    return device->set([=](settings& set) { set.bandwidth = hertz; });
}

int rtlsdr_set_freq_correction(rtlsdr_dev_t* device, int ppm)
{
    if (ppm == device->ppm)
        return -2;
    device->ppm = ppm;
    return 0;
}

int rtlsdr_get_freq_correction(rtlsdr_dev_t* device) { return device->ppm; }

int rtlsdr_set_bias_tee(rtlsdr_dev_t* device, int on)
{
    return device->set([=](settings& set) { set.switches["bias"] = on; });
}

int rtlsdr_set_direct_sampling(rtlsdr_dev_t* device, int input)
{
    device->direct_sampling = input;
    return device->set([=](settings& set) { set.switches["direct_sampling"] = input; });
}

// These are not modelled. The library refuses offset tuning on these tuners.
int rtlsdr_set_agc_mode(rtlsdr_dev_t*, int) { return 0; }
int rtlsdr_set_offset_tuning(rtlsdr_dev_t*, int) { return -2; }
int rtlsdr_set_testmode(rtlsdr_dev_t*, int) { return 0; }
int rtlsdr_set_tuner_if_gain(rtlsdr_dev_t*, int, int) { return 0; }
int rtlsdr_reset_buffer(rtlsdr_dev_t*) { return 0; }

/// Blocks until it is cancelled or the dongle is lost.
int rtlsdr_read_async(rtlsdr_dev_t* device, rtlsdr_read_async_cb_t callback, void* context,
                      uint32_t, uint32_t length)
{
    // The thread that calls this takes a while to start, and a cancel before then is ignored.
    sleep_for(0.05);
    device->running = true;
    std::vector<unsigned char> bytes;
    device->radio->receive([&](const buffer& heard, bool) {
        std::transform(&heard.data()->i, &heard.data()->i + 2 * heard.size(),
                       std::back_inserter(bytes),
                       [](int value) { return value == -127 ? 0 : value + 128; });
        if (bytes.size() >= length) {
            callback(bytes.data(), length, context);
            bytes.clear();
        }
    });
    while (device->running && !device->radio->is_unplugged())
        sleep_for(0.005);
    device->radio->stop(SOAPY_SDR_RX);
    return 0;
}

int rtlsdr_cancel_async(rtlsdr_dev_t* device) { return device->running.exchange(false) ? 0 : -2; }
