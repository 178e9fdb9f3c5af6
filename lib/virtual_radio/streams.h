// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air.h"
#include "channel/gaussian_noise.h"
#include "options.h"
#include "propagation.h"

#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <thread>

namespace gr::uep::virtual_radio
{

/// Moves complex floats in one direction. Timeouts are in seconds; results are SoapySDR's: a
/// count of samples, or a negative error.
class stream
{
public:
    stream(const options& chosen, front_end& settings, air& medium)
        : d_options(chosen), d_settings(settings), d_air(medium)
    {
    }
    virtual ~stream() = default;

    virtual void activate() = 0;
    virtual void deactivate() = 0;
    int transfer(std::complex<float>* samples, size_t count, double timeout);

protected:
    virtual int move(std::complex<float>* samples, size_t count, double timeout) = 0;

    const options& d_options;
    front_end& d_settings;
    air& d_air;

private:
    double d_seconds_moved = 0;
};

/// Queues whole buffers and sends them in real time. What is queued at the end is never sent.
class transmit_stream : public stream
{
public:
    using stream::stream;
    ~transmit_stream() override { deactivate(); }
    void activate() override;
    void deactivate() override;

private:
    int move(std::complex<float>* samples, size_t count, double timeout) override;
    void drain();

    std::vector<air_sample> d_filling;
    std::deque<std::vector<air_sample>> d_queue;
    bool d_active = false;
    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::thread d_thread;
};

/// Follows the transmitter while there is one, and the clock otherwise.
class receive_stream : public stream
{
public:
    receive_stream(const options& chosen, front_end& settings, air& medium,
                   const front_end& own_transmitter);
    void activate() override;
    void deactivate() override { d_path.reset(); }

private:
    int move(std::complex<float>* samples, size_t count, double timeout) override;
    int hear_transmitter(std::complex<float>* samples, size_t count);
    int hear_silence(std::complex<float>* samples, size_t count);
    void digitise(std::complex<float>* samples, size_t count);
    double gain() const;

    const front_end& d_own_transmitter;
    std::optional<propagation> d_path;
    gaussian_noise d_noise;
    mixer d_spike_mixer;
    std::vector<std::complex<float>> d_spike;
    double d_silent_since = 0, d_seconds_to_overflow;
};

} // namespace gr::uep::virtual_radio
