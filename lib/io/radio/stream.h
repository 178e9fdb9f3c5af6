// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/oscillator.h"
#include "io/radio/device.h"

#include <complex>
#include <memory>

namespace gr::uep
{

/// What receiving and transmitting share: the driver's stream, a mixer, and the verdict that the
/// radio is lost. One thread streams; any thread may use the rest.
class UEP_API radio_stream
{
public:
    radio_stream(std::shared_ptr<radio_device> device, double sample_rate);
    virtual ~radio_stream() { radio_stream::stop(); }

    virtual void start();
    virtual void stop();

    /// The signal lies at `frequency`, which is `shift` above the centre of the radio's samples.
    void set_tuning(double frequency, double shift);
    double frequency() const { return d_frequency; }
    double sample_rate() const { return d_rate; }

    bool is_lost() const { return d_lost; }
    /// Why the radio is lost, to follow its name; empty while it is not. Asked now and then, this
    /// also notices a driver that never returns.
    std::string failure();

    /// Samples of signal moved so far.
    uint64_t samples() const { return d_samples; }
    /// The overflows or underflows that the driver has reported.
    uint64_t gaps() const { return d_gaps; }

protected:
    using transfer = std::function<int(SoapySDR::Device&, long timeout_us)>;

    /// Runs one read or write, and gives SoapySDR's result. Never throws.
    int attempt(const transfer& action);
    void lose(const std::string& cause);
    void lose_stalled(const std::string& detail);
    void mix(const std::complex<float>* in, std::complex<float>* out, size_t count);
    static double now();

    const std::shared_ptr<radio_device> d_device;
    const double d_rate;
    SoapySDR::Stream* d_stream = nullptr;
    /// The size of the driver's buffers, and the samples moved since the stream started.
    uint64_t d_buffer_size = 0, d_position = 0;
    std::atomic<uint64_t> d_samples{0}, d_gaps{0};

private:
    oscillator d_mixer;
    std::atomic<double> d_frequency{0}, d_shift{0};
    double d_seconds_stalled = 0;
    /// Odd while the driver has the streaming thread.
    std::atomic<uint64_t> d_calls{0};
    std::atomic<bool> d_lost{false};

    std::mutex d_mutex;
    std::string d_failure;
    uint64_t d_call_seen = 0;
    double d_last_look = 0, d_seconds_in_call = 0;
};

} // namespace gr::uep
