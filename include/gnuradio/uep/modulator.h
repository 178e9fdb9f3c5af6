// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/scheme.h>
#include <gnuradio/uep/station.h>

namespace gr::uep
{

/// Payload symbols in, scheme::frame_symbols() a frame, and the waveform's samples out.
///
/// The samples have an RMS of level_db(), and their magnitude stays below 1. When the input
/// ends, the last frame is filled up and sent to the end of its pulses.
class UEP_API modulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<modulator>;

    /// `samples_per_symbol` is from 2 to 10000, whole or not, and `rolloff` from 0.05 to 1.
    /// Each code word is spread over `interleaver_depth` frames; 0 means no interleaver.
    /// `waveform` is "single", "ofdm", "ofdm-long" or "ofdm-fast".
    static sptr make(scheme::sptr description, double samples_per_symbol, double rolloff = 0.2,
                     unsigned interleaver_depth = 0, const std::string& waveform = "single");

    /// In frames. Above 128 it may be up to 3% more than was asked for.
    virtual unsigned interleaver_depth() const = 0;

    /// In dB full scale: -12, or less if the scheme's peaks need the room. A tag `level_db` in each
    /// frame then tells the channel block.
    virtual double level_db() const = 0;

    /// Has the station name itself. Call it before the flowgraph starts.
    /// \throws std::invalid_argument
    virtual void announce(const station& sender) = 0;
};

} // namespace gr::uep
