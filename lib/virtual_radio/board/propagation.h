// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/oscillator.h"
#include "signal/filter_bank.h"
#include "virtual_radio/board/air.h"

#include <optional>

namespace gr::uep::virtual_radio
{

/// Brings a transmitter's samples to a receiver's rate and frequency: only the band that both
/// cover gets through.
class propagation
{
public:
    /// Begins with what is sent from now on.
    explicit propagation(const air& medium) : d_air(medium), d_next(medium.sent()) {}

    void tune(double rate, double centre);

    /// How many of the receiver's samples are waiting.
    double backlog() const;
    /// Whether the transmitter is about to overwrite the oldest of them.
    bool overrun() const;
    void skip(double samples);

    /// Writes at most `count` samples, scaled so that 0 dBm has the magnitude `gain`.
    size_t receive(planar_out out, size_t count, double gain);

private:
    const air& d_air;
    uint64_t d_next;
    double d_fraction = 0;
    /// Transmitted samples per received one, and the transmitter's frequency in received cycles.
    double d_step = 1, d_shift = 0;
    /// The middle of the common band, in cycles per transmitted sample.
    double d_middle = 0;
    bool d_bands_meet = true;
    /// None is needed between radios that are set alike.
    std::optional<resampler> d_filter;
    oscillator d_to_middle, d_to_receiver;
};

} // namespace gr::uep::virtual_radio
