// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/oscillator.h"
#include "io/radio/device.h"

#include <complex>
#include <memory>

namespace gr::uep
{

/// How to ask a driver for a queue of one depth. python/uep/radio/drivers works it out.
struct radio_queue {
    SoapySDR::Kwargs stream_arguments;
    /// The most samples in one write, or 0 for the driver's limit. A USRP's queue holds a number of
    /// packets, so short packets make it short.
    uint64_t packet = 0;
    /// Samples of silence before and after a transmission.
    uint64_t lead_in = 0, flush = 0;
};

/// What receiving and transmitting share: the driver's stream, a mixer, and the verdict that the
/// radio is lost. One thread streams; any thread may use the rest.
class UEP_API radio_stream
{
public:
    radio_stream(std::shared_ptr<radio_device> device, double sample_rate);
    virtual ~radio_stream() { radio_stream::stop(); }

    virtual void stop();

    /// The signal lies at `frequency`, which is `shift` above the centre of the radio's samples.
    void set_tuning(double frequency, double shift);
    double frequency() const { return d_frequency; }
    /// How often set_tuning() has been called.
    uint64_t tunings() const { return d_tunings; }
    double sample_rate() const { return d_rate; }

    bool is_lost() const { return d_lost; }
    /// Why the radio is lost, to follow its name; empty while it is not. Asked now and then, this
    /// also notices a driver that never returns.
    std::string failure();

    /// Samples of signal moved so far.
    uint64_t samples() const { return d_samples; }
    /// The overflows or underflows that the driver has reported.
    uint64_t gaps() const { return d_gaps; }
    /// How often it has reported packets lost or damaged between the computer and the radio.
    uint64_t lost_packets() const { return d_lost_packets; }

protected:
    using transfer = std::function<int(SoapySDR::Device&, long timeout_us)>;

    /// What the driver has reported beside the samples.
    struct events {
        bool gap = false, lost_packet = false;
    };

    void start(const radio_queue& queue);
    /// Asking can take UHD longer than a packet lasts, so unless `at_once` it is done only now and
    /// then.
    events poll_status(bool at_once = false);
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
    std::atomic<uint64_t> d_samples{0}, d_gaps{0}, d_lost_packets{0};

private:
    oscillator d_mixer;
    std::atomic<double> d_frequency{0}, d_shift{0};
    std::atomic<uint64_t> d_tunings{0};
    double d_seconds_stalled = 0, d_next_poll = 0;
    /// Odd while the driver has the streaming thread.
    std::atomic<uint64_t> d_calls{0};
    std::atomic<bool> d_lost{false};

    std::mutex d_mutex;
    std::string d_failure;
    uint64_t d_call_seen = 0;
    double d_last_look = 0, d_seconds_in_call = 0;
};

} // namespace gr::uep
