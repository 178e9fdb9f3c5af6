// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_radio/driver/streams.h"

#include <SoapySDR/Device.hpp>

namespace gr::uep::virtual_radio
{

using SoapySDR::Kwargs;
using SoapySDR::Range;
using SoapySDR::RangeList;
using std::string;
using names = std::vector<string>;

struct gain_stage {
    string name;
    double maximum, step;
    /// Some drivers count in steps, not in dB.
    double db_per_unit = 1;
    double minimum = 0;
};

/// The plain facts of a radio and its driver. Pairs are indexed by direction: transmit, receive.
/// A radio with no transmit antenna only receives.
struct profile {
    hardware kind;
    /// How many the driver queues, unless it is asked for another number.
    size_t buffers;
    Range frequencies;
    RangeList rates, bandwidths;
    std::vector<gain_stage> gains[2];
    names antennas[2];
    /// Whether writing and reading tell of underflows and overflows.
    bool reports_gaps = true;
    bool wraps = false;
};

/// The SoapySDR face of the virtual radio. Like the real drivers, it takes any value without
/// complaint and does the nearest thing it can. Each file in profiles/ derives from it, and adds
/// the habits of one real driver.
class device : public SoapySDR::Device
{
public:
    device(const profile& facts, const options& chosen);

    string getDriverKey() const override { return "virtual"; }
    string getHardwareKey() const override { return d_options.profile; }
    bool getFullDuplex(int, size_t) const override { return !d_facts.kind.half_duplex; }
    size_t getNumChannels(int direction) const override;

    SoapySDR::ArgInfoList getSettingInfo() const override;
    void writeSetting(const string& key, const string& value) override;
    string readSetting(const string& key) const override;

    names listAntennas(int direction, size_t) const override { return d_facts.antennas[direction]; }
    string getAntenna(int direction, size_t) const override { return d_antennas[direction]; }
    void setAntenna(int direction, size_t, const string& name) override;

    names listGains(int direction, size_t) const override;
    Range getGainRange(int direction, size_t, const string& name) const override;
    double getGain(int direction, size_t, const string& name) const override;
    void setGain(int direction, size_t, const string& name, double value) override;

    names listFrequencies(int, size_t) const override { return {"RF"}; }
    RangeList getFrequencyRange(int, size_t, const string&) const override;
    double getFrequency(int direction, size_t, const string& name) const override;
    void setFrequency(int direction, size_t, const string& name, double frequency,
                      const Kwargs&) override;

    RangeList getSampleRateRange(int, size_t) const override { return d_facts.rates; }
    double getSampleRate(int direction, size_t) const override;
    void setSampleRate(int direction, size_t, double rate) override;
    RangeList getBandwidthRange(int, size_t) const override { return d_facts.bandwidths; }
    double getBandwidth(int direction, size_t) const override;
    void setBandwidth(int direction, size_t, double bandwidth) override;

    names getStreamFormats(int, size_t) const override;
    string getNativeStreamFormat(int, size_t, double& full_scale) const override;
    size_t getStreamMTU(SoapySDR::Stream*) const override { return d_facts.kind.buffer_samples; }
    SoapySDR::Stream* setupStream(int direction, const string& format, const std::vector<size_t>&,
                                  const Kwargs& arguments) override;
    void closeStream(SoapySDR::Stream* handle) override;
    int activateStream(SoapySDR::Stream* handle, int, long long, size_t) override;
    int deactivateStream(SoapySDR::Stream* handle, int, long long) override;
    int readStream(SoapySDR::Stream* handle, void* const* buffers, size_t count, int& flags,
                   long long&, long timeout_us) override;
    int writeStream(SoapySDR::Stream* handle, const void* const* buffers, size_t count, int&,
                    long long, long timeout_us) override;
    int readStreamStatus(SoapySDR::Stream* handle, size_t&, int&, long long&,
                         long timeout_us) override;

protected:
    static stream& own(SoapySDR::Stream* handle) { return *reinterpret_cast<stream*>(handle); }
    const gain_stage& stage(int direction, const string& name) const;
    /// How many buffers a stream with these arguments queues.
    virtual double queue_depth(int direction, const Kwargs& arguments) const;
    virtual int read(stream& from, sample* samples, size_t count, double timeout);
    virtual int write(stream& to, const sample* samples, size_t count, double timeout);

    const profile d_facts;
    const options d_options;
    board d_board;

private:
    void abort_if_due() const noexcept;
    bool is_time_to_lose_a_packet();

    string d_antennas[2];
    stream* d_active[2] = {};
    std::atomic<bool> d_has_lost_a_packet{false};
};

/// A static object of this type makes a profile known.
struct profile_entry {
    profile_entry(const string& name, std::function<device*(const options&)> make);
};

} // namespace gr::uep::virtual_radio
