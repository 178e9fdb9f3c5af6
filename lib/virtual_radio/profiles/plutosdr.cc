// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_radio/driver/device.h"

#include <SoapySDR/Logger.h>

namespace gr::uep::virtual_radio
{
namespace
{

profile facts()
{
    profile p{};
    p.kind = {2047, 4096, 1, -24, 0.002f, false};
    p.buffers = 4;
    p.frequencies = {70e6, 6e9};
    p.rates = {Range(25e6 / 384, 61.44e6)};
    p.bandwidths = {Range(200e3, 56e6)};
    p.gains[SOAPY_SDR_TX] = {{"PGA", 89, 1}};
    p.gains[SOAPY_SDR_RX] = {{"PGA", 73, 1}};
    p.antennas[SOAPY_SDR_TX] = {"A"};
    p.antennas[SOAPY_SDR_RX] = {"A_BALANCED"};
    p.reports_gaps = false;
    return p;
}

/// An ADALM-Pluto behind SoapyPlutoSDR 0.2.
class plutosdr : public device
{
public:
    explicit plutosdr(const options& chosen) : device(facts(), chosen) {}

    /// The list stops well short of what the filter can do.
    RangeList getBandwidthRange(int, size_t) const override { return {Range(200e3, 10e6)}; }

private:
    /// The kernel has four buffers. To receive, the driver makes each last 1/60 s or more.
    double queue_depth(int direction, const Kwargs&) const override
    {
        const double samples = std::exp2(std::ceil(std::log2(getSampleRate(direction, 0) / 60)));
        const double size = direction == SOAPY_SDR_RX ? samples / d_facts.kind.buffer_samples : 1;
        return d_facts.buffers * std::max(size, 1.0);
    }

    int write(stream& to, const sample* samples, size_t count, double timeout) override
    {
        if (!d_board.is_unplugged())
            return device::write(to, samples, count, timeout);
        // For a buffer that cannot be sent, the driver returns a log level: a positive number.
        d_filled += std::min(count, d_facts.kind.buffer_samples - d_filled);
        d_filled %= d_facts.kind.buffer_samples;
        return d_filled == 0 ? static_cast<int>(SOAPY_SDR_ERROR) : static_cast<int>(count);
    }

    size_t d_filled = 0;
};

const profile_entry entry("plutosdr", [](const options& chosen) { return new plutosdr(chosen); });

} // namespace
} // namespace gr::uep::virtual_radio
