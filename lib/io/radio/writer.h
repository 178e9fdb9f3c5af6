// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/radio/stream.h"

namespace gr::uep
{

/// Transmits. Radios lose both ends of a stream, so it puts silence there, and it holds samples
/// within full scale, beyond which a HackRF's wrap around.
class UEP_API radio_writer : public radio_stream
{
public:
    /// A deep queue outlasts a busy computer, and a short one keeps a live signal's delay down.
    radio_writer(std::shared_ptr<radio_device> device, double sample_rate, radio_queue for_files,
                 radio_queue for_live);

    void start(bool live);
    void stop() override;

    bool is_started() const { return d_stream != nullptr; }
    /// Whether the latest start was for a live signal.
    bool is_live() const { return d_live; }

    /// Takes some of the samples, perhaps none, and says how many.
    size_t write(const std::complex<float>* samples, size_t count);
    /// Call it until it returns true: then all that was written has been radiated, or the radio
    /// is lost.
    bool flush();

private:
    void send_silence(uint64_t count, int flags = 0);
    void send_pending(int flags = 0);
    uint64_t room() const;
    const radio_queue& queue() const { return d_live ? d_for_live : d_for_files; }

    const radio_queue d_for_files, d_for_live;
    std::atomic<bool> d_live{false};
    /// Samples ready for the driver, of which it has taken `d_taken`.
    std::vector<std::complex<float>> d_pending;
    size_t d_taken = 0;
    bool d_in_signal = false;
    /// Where the signal ends so far, and the soonest that the radio can have sent that much.
    uint64_t d_signal_end = 0;
    double d_signal_due = 0, d_due = 0;
};

} // namespace gr::uep
