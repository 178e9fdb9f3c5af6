// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/frame_header.h"
#include "signal/planar.h"

#include <memory>
#include <optional>
#include <vector>

// What a waveform must do: carry a header and a frame's payload symbols. It knows nothing of
// schemes or packets, and the decoder nothing of it.
namespace gr::uep::phy
{

/// The RMS amplitude of the transmitted samples, in dB full scale, unless their peaks need more
/// room.
constexpr double nominal_level_db = -12;

/// No transmitted sample is larger. A limit on the magnitude, not on I and Q, still holds after a
/// shift in frequency.
constexpr float greatest_magnitude = 0.99f;

/// What both ends must agree on.
struct waveform_settings {
    double samples_per_symbol;
    double rolloff;
};

/// Headers and payload symbols of mean energy 1 in, samples out.
class waveform_transmitter
{
public:
    virtual ~waveform_transmitter() = default;

    /// The RMS amplitude of its samples, in dB full scale.
    virtual double level_db() const = 0;

    /// Its carried_symbols() then come through push(), all of them and in pieces of any size.
    virtual void begin_frame(const frame_header& header) = 0;
    virtual void push(planar_in payload, size_t count) = 0;

    /// Between frames: releases all that is still inside, and falls silent.
    virtual void flush() = 0;

    /// Writes up to `room` samples, and returns how many.
    virtual size_t pull(sample* out, size_t room) = 0;
};

/// One path of the channel, relative to the strongest.
struct echo {
    double delay; ///< in symbols, and negative if it comes first
    double power_db;
};

/// What the receiver measured in one frame.
struct frame_statistics {
    double esn0_db = 0;
    double level_db = 0;       ///< the signal's RMS without the noise, relative to full scale
    double carrier_offset = 0; ///< in symbol rates, as it appears in the samples
    double clock_offset_ppm = 0;
    bool inverted = false;

    /// The paths that stand out of the noise, by delay, the strongest among them. They may be a
    /// mean over recent frames. Empty if not measured.
    std::vector<echo> echoes = {};

    /// In symbol rates: sqrt(2) times the RMS width of the gain's spectrum, which for Jakes'
    /// spectrum is the greatest Doppler shift. 0 on a steady channel, and nothing if not measured.
    std::optional<double> doppler_spread = {};

    const char* waveform = "single"; ///< its name in the list
};

/// Its pointers are valid until the receiver is next asked for a frame.
struct received_frame {
    frame_header header;
    frame_statistics statistics;
    planar_in symbols; ///< header.carried_symbols() of them, finite and at unit gain
    float n0;          ///< symbol i has the noise variance n0 / reliabilities[i]
    /// One for each symbol, and 0 for one that is erased. Null if all are 1, as on a steady
    /// channel.
    const float* reliabilities;

    /// The header could not be read, as in a fade, but the frame clock ran on and the payload shows
    /// a signal. `header` is then the last one's next(). A frame of noise alone is not given at
    /// all: the counter of a later frame tells the deinterleaver what to erase.
    bool header_lost = false;
};

struct lock_status {
    bool locked = false; ///< a frame was received, and the next has not been missed
    uint64_t losses = 0;
    unsigned unsupported_version = 0; ///< of a header heard since the last frame, or 0
};

/// Any samples in, frames out. The results do not depend on how the samples are cut into pieces.
class waveform_receiver
{
public:
    virtual ~waveform_receiver() = default;

    /// Memory stays bounded if next_frame() is called until it fails between pushes.
    virtual void push(const sample* samples, size_t count) = 0;

    /// Says that no more samples will come, which releases a frame at the very end.
    virtual void finish() = 0;

    /// Nothing, if it needs more samples.
    virtual std::optional<received_frame> next_frame() = 0;

    virtual lock_status lock() const = 0;
};

/// An entry of the list in phy/waveforms.cc. The factories throw std::invalid_argument.
struct waveform {
    const char* name;

    /// How long a frame of this many payload symbols lasts, in symbols.
    size_t (*frame_length)(size_t payload_symbols);

    /// `peak_symbol` is the greatest magnitude that a payload symbol will have.
    std::unique_ptr<waveform_transmitter> (*make_transmitter)(const waveform_settings& settings,
                                                              double peak_symbol);
    std::unique_ptr<waveform_receiver> (*make_receiver)(const waveform_settings& settings);

    /// It has no short frames, so an announcement lengthens the frame that it would precede.
    bool joins_announcements = false;

    /// The air time, in symbols, that an announcement adds to a frame of this many payload symbols.
    size_t announcement_length(size_t payload_symbols) const
    {
        if (!joins_announcements)
            return frame_length(announcement_payload);
        return frame_length(payload_symbols + announcement_payload) - frame_length(payload_symbols);
    }
};

} // namespace gr::uep::phy
