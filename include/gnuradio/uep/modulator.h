// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/scheme.h>
#include <gnuradio/uep/station.h>

namespace gr::uep
{

/// Turns payload symbols into baseband samples. It puts each scheme::frame_symbols() of them into a
/// frame with a preamble, a header and pilots, on a single carrier or on OFDM subcarriers.
///
/// The samples have an RMS of level_db(), and their magnitude stays below 1. When the input
/// ends, the last frame is padded and the pulse-shaping filter is flushed.
class UEP_API modulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<modulator>;

    /// The key of the tag that carries `symbol_rate` to a channel block, once in each frame.
    static constexpr const char* symbol_rate_tag = "symbol_rate";
    /// The key of the tag that tag_as_live() puts on the first sample.
    static constexpr const char* live_tag = "live";

    /// `samples_per_symbol` is from 2 to 10000, whole or not, and `rolloff` from 0.05 to 1.
    /// Each code word is spread over `interleaver_depth` frames; 0 means no interleaver.
    /// `waveform` is "single", "ofdm", "ofdm-long" or "ofdm-fast".
    /// `symbol_rate`, in symbols a second, only goes into that tag; 0 means no tag.
    static sptr make(scheme::sptr description, double samples_per_symbol, double rolloff = 0.2,
                     unsigned interleaver_depth = 0, const std::string& waveform = "single",
                     double symbol_rate = 0);

    /// In frames. Above 128 it may be up to 3% more than was asked for.
    virtual unsigned interleaver_depth() const = 0;

    /// The samples' RMS in dB full scale. It is -12, or less if the scheme's peaks would otherwise
    /// clip. In that case a `level_db` tag in each frame tells the channel block.
    virtual double level_db() const = 0;

    /// Inserts announcements, which identify the station. Call it before the flowgraph starts.
    /// \throws std::invalid_argument
    virtual void announce(const station& sender) = 0;

    /// Says that delay matters to this signal, so that a radio sink keeps its queue short. Call it
    /// before the flowgraph starts.
    virtual void tag_as_live() = 0;
};

} // namespace gr::uep
