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
    using radio_stream::radio_stream;

    void start() override;
    void stop() override;

    /// Takes some of the samples, perhaps none, and says how many.
    size_t write(const std::complex<float>* samples, size_t count);
    /// Call it until it returns true: then all that was written has been radiated, or the radio
    /// is lost.
    bool flush();

private:
    void send_silence(uint64_t count, int flags = 0);
    void send_pending(int flags = 0);
    bool has_underflowed();
    uint64_t room() const;

    /// Samples ready for the driver, of which it has taken `d_taken`.
    std::vector<std::complex<float>> d_pending;
    size_t d_taken = 0;
    bool d_in_signal = false;
    /// Where the signal ends so far, and the soonest that the radio can have sent that much.
    uint64_t d_signal_end = 0;
    double d_signal_due = 0, d_due = 0;
};

} // namespace gr::uep
