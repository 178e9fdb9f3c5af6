// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_radio/driver/device.h"

#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Logger.hpp>

#include <algorithm>

namespace gr::uep::virtual_radio
{
namespace
{

double nearest(double value, const RangeList& ranges)
{
    double best = INFINITY;
    for (const Range& range : ranges) {
        const double near = std::clamp(value, range.minimum(), range.maximum());
        best = std::fabs(near - value) < std::fabs(best - value) ? near : best;
    }
    return ranges.empty() ? 0 : best;
}

} // namespace

device::device(const profile& facts, const options& chosen)
    : d_facts(facts), d_options(chosen), d_board(facts.kind, chosen)
{
    for (const int direction : {SOAPY_SDR_TX, SOAPY_SDR_RX}) {
        for (const gain_stage& each : facts.gains[direction])
            d_board.change(direction, [&](settings& set) {
                set.gains[each.name] = each.minimum * each.db_per_unit;
            });
        if (!facts.antennas[direction].empty())
            d_antennas[direction] = facts.antennas[direction].back();
    }
}

size_t device::getNumChannels(int direction) const
{
    return direction == SOAPY_SDR_RX ||
           (d_options.receive_only == 0 && !d_facts.antennas[direction].empty());
}

SoapySDR::ArgInfoList device::getSettingInfo() const
{
    SoapySDR::ArgInfo loss;
    loss.key = loss.name = "loss";
    loss.description = "Path loss from the transmitter to this receiver";
    loss.units = "dB";
    loss.type = SoapySDR::ArgInfo::FLOAT;
    return {loss};
}

void device::writeSetting(const string& key, const string& value)
{
    if (key == "loss")
        d_board.set_loss_db(parse_number(key, value, 0, greatest_loss_db));
}

string device::readSetting(const string& key) const
{
    return key == "loss" ? std::to_string(d_board.loss_db()) : "";
}

void device::setAntenna(int direction, size_t, const string& name) { d_antennas[direction] = name; }

names device::listGains(int direction, size_t) const
{
    names all;
    for (const gain_stage& each : d_facts.gains[direction])
        all.push_back(each.name);
    return all;
}

const gain_stage& device::stage(int direction, const string& name) const
{
    for (const gain_stage& each : d_facts.gains[direction])
        if (each.name == name)
            return each;
    throw std::invalid_argument("there is no gain '" + name + "'");
}

Range device::getGainRange(int direction, size_t, const string& name) const
{
    const gain_stage& asked = stage(direction, name);
    return {asked.minimum, asked.maximum, asked.step};
}

double device::getGain(int direction, size_t, const string& name) const
{
    const gain_stage& asked = stage(direction, name);
    return std::round(d_board.get(direction).gains[name] / asked.db_per_unit * 4) / 4;
}

void device::setGain(int direction, size_t, const string& name, double value)
{
    const gain_stage& asked = stage(direction, name);
    const double units =
        std::clamp(std::floor(value / asked.step) * asked.step, asked.minimum, asked.maximum);
    d_board.change(direction, [&](settings& set) { set.gains[name] = units * asked.db_per_unit; });
}

RangeList device::getFrequencyRange(int, size_t, const string&) const
{
    return {d_facts.frequencies};
}

double device::getFrequency(int direction, size_t, const string& name) const
{
    return name == "BB" ? d_board.get(direction).mixer : d_board.get(direction).oscillator;
}

void device::setFrequency(int direction, size_t, const string& name, double frequency,
                          const Kwargs&)
{
    // Claimed here because gr-soapy hangs on a refusal from setupStream.
    if (direction == SOAPY_SDR_TX)
        d_board.claim_air();
    const double granted = nearest(frequency, getFrequencyRange(direction, 0, name));
    d_board.change(direction,
                   [&](settings& set) { (name == "BB" ? set.mixer : set.oscillator) = granted; });
}

double device::getSampleRate(int direction, size_t) const { return d_board.get(direction).rate; }

void device::setSampleRate(int direction, size_t, double rate)
{
    const double granted = nearest(rate, getSampleRateRange(direction, 0));
    d_board.change(direction, [&](settings& set) { set.rate = granted; });
}

double device::getBandwidth(int direction, size_t) const
{
    return d_board.get(direction).bandwidth;
}

void device::setBandwidth(int direction, size_t, double bandwidth)
{
    const double granted = nearest(bandwidth, d_facts.bandwidths);
    d_board.change(direction, [&](settings& set) { set.bandwidth = granted; });
}

names device::getStreamFormats(int, size_t) const { return {SOAPY_SDR_CF32}; }

string device::getNativeStreamFormat(int, size_t, double& full_scale) const
{
    full_scale = 1;
    return SOAPY_SDR_CF32;
}

SoapySDR::Stream* device::setupStream(int direction, const string& format,
                                      const std::vector<size_t>&, const Kwargs& arguments)
{
    if (d_options.refuse_stream != 0)
        throw std::runtime_error("the stream is refused, as refuse_stream asks");
    if (format != SOAPY_SDR_CF32)
        throw std::runtime_error("the virtual radio streams complex floats only");
    const double depth =
        d_options.buffers > 0 ? d_options.buffers : queue_depth(direction, arguments);
    return reinterpret_cast<SoapySDR::Stream*>(new stream(direction, depth, d_facts.kind));
}

double device::queue_depth(int, const Kwargs&) const { return d_facts.buffers; }

void device::closeStream(SoapySDR::Stream* handle)
{
    device::deactivateStream(handle, 0, 0);
    delete &own(handle);
}

int device::activateStream(SoapySDR::Stream* handle, int, long long, size_t)
{
    stream& queue = own(handle);
    if (d_active[queue.direction] == &queue)
        return 0;
    if (d_facts.kind.half_duplex)
        d_board.stop(!queue.direction);
    d_board.stop(queue.direction);
    queue.to_swallow = d_options.swallow;
    queue.hides_overflows = !d_facts.reports_gaps;
    try {
        if (queue.direction == SOAPY_SDR_TX)
            d_board.transmit([this, &queue](buffer& next) {
                if (is_time_to_lose_a_packet())
                    queue.lose();
                queue.fill(next);
            });
        else
            d_board.receive([this, &queue](auto& heard, bool gap) {
                is_time_to_lose_a_packet() ? queue.lose() : queue.deliver(heard, gap);
            });
    } catch (const std::exception& error) {
        SoapySDR::log(SOAPY_SDR_ERROR, error.what());
        return SOAPY_SDR_STREAM_ERROR;
    }
    d_active[queue.direction] = &queue;
    return 0;
}

int device::deactivateStream(SoapySDR::Stream* handle, int, long long)
{
    const int direction = own(handle).direction;
    if (d_active[direction] == &own(handle)) {
        d_board.stop(direction);
        d_active[direction] = nullptr;
    }
    return 0;
}

int device::read(stream& from, sample* samples, size_t count, double timeout)
{
    return from.read(samples, count, timeout);
}

int device::write(stream& to, const sample* samples, size_t count, double timeout)
{
    return to.write(samples, count, timeout, d_facts.wraps);
}

bool device::is_time_to_lose_a_packet()
{
    return d_board.seconds_streamed() >= d_options.lose_packet_at &&
           !d_has_lost_a_packet.exchange(true);
}

void device::abort_if_due() const noexcept
{
    if (d_board.seconds_streamed() >= d_options.abort_after)
        std::terminate();
}

int device::readStream(SoapySDR::Stream* handle, void* const* buffers, size_t count, int& flags,
                       long long&, long timeout_us)
{
    abort_if_due();
    flags = 0;
    return read(own(handle), static_cast<sample*>(buffers[0]), count, timeout_us * 1e-6);
}

int device::writeStream(SoapySDR::Stream* handle, const void* const* buffers, size_t count, int&,
                        long long, long timeout_us)
{
    abort_if_due();
    return write(own(handle), static_cast<const sample*>(buffers[0]), count, timeout_us * 1e-6);
}

int device::readStreamStatus(SoapySDR::Stream* handle, size_t&, int&, long long&, long timeout_us)
{
    if (own(handle).direction != SOAPY_SDR_TX || !d_facts.reports_gaps)
        return SOAPY_SDR_NOT_SUPPORTED;
    for (const double deadline = now() + timeout_us * 1e-6;; sleep_for(0.001)) {
        if (own(handle).take_gap())
            return SOAPY_SDR_UNDERFLOW;
        if (own(handle).take_loss())
            return SOAPY_SDR_CORRUPTION;
        if (now() >= deadline)
            return SOAPY_SDR_TIMEOUT;
    }
}

} // namespace gr::uep::virtual_radio
