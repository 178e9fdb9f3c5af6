// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/frame_header.h"
#include "signal/planar.h"

#include <memory>
#include <optional>
#include <vector>

// The interface of a waveform, which carries each frame's header and payload symbols. A waveform
// knows nothing of schemes or packets, and the decoder does not know which waveform is in use.
namespace gr::uep::phy
{

/// The RMS amplitude of the transmitted samples, in dB full scale, unless their peaks need more
/// room.
constexpr double nominal_level_db = -12;

/// No transmitted sample has a greater magnitude. The limit is on the magnitude, and not on I and
/// Q, so that it still holds after a frequency shift.
constexpr float greatest_magnitude = 0.99f;

/// What both ends must agree on.
struct waveform_settings {
    double samples_per_symbol;
    double rolloff;
};

/// Turns headers and payload symbols, of mean energy 1, into samples.
class waveform_transmitter
{
public:
    virtual ~waveform_transmitter() = default;

    /// The RMS amplitude of its samples, in dB full scale.
    virtual double level_db() const = 0;

    /// Starts a frame. The caller must then push() exactly header.carried_symbols() symbols, in
    /// pieces of any size.
    virtual void begin_frame(const frame_header& header) = 0;
    virtual void push(planar_in payload, size_t count) = 0;

    /// Call it between frames to end the transmission. pull() then gives all remaining samples, and
    /// a little silence.
    virtual void flush() = 0;

    /// Writes up to `room` samples, and returns how many.
    virtual size_t pull(sample* out, size_t room) = 0;
};

/// One path of the channel, relative to the strongest.
struct echo {
    double delay; ///< in symbol periods; negative if it precedes the strongest path
    double power_db;
};

/// What the receiver measured in one frame.
struct frame_statistics {
    double esn0_db = 0;
    double level_db = 0;       ///< the signal's RMS without the noise, relative to full scale
    double carrier_offset = 0; ///< in symbol rates, as it appears in the samples
    double clock_offset_ppm = 0;
    bool inverted = false;

    /// The paths that stand out of the noise, including the strongest, in order of delay. They may
    /// be averaged over recent frames. It is empty if they were not measured.
    std::vector<echo> echoes = {};

    /// In symbol rates: sqrt(2) times the RMS width of the gain's spectrum, which for Jakes'
    /// spectrum is the greatest Doppler shift. 0 on a steady channel, and nothing if not measured.
    std::optional<double> doppler_spread = {};

    const char* waveform = "single"; ///< its name in waveforms()
};

/// A demodulated frame. Its pointers are valid until the receiver's next_frame() is called again.
struct received_frame {
    frame_header header;
    frame_statistics statistics;
    planar_in symbols; ///< header.carried_symbols() of them, finite and at unit gain
    float n0;          ///< symbol i has the noise variance n0 / reliabilities[i]
    /// The channel state information: one value for each symbol, and 0 for an erasure. It is null
    /// if all are 1, as on a steady channel.
    const float* reliabilities;

    /// True if the header could not be decoded, as in a fade, but the payload shows a signal where
    /// the frame was expected. `header` is then the previous one's next(). A frame of noise alone
    /// is not returned at all: the counter of a later frame tells the deinterleaver what to erase.
    bool header_lost = false;
};

struct lock_status {
    bool locked = false; ///< a frame was received, and the next has not been missed
    uint64_t losses = 0;
    unsigned unsupported_version = 0; ///< of a header heard since the last frame, or 0
};

/// Turns samples, which may hold any values, into frames. The results do not depend on how the
/// samples are cut into pieces.
class waveform_receiver
{
public:
    virtual ~waveform_receiver() = default;

    /// Memory stays bounded if, between pushes, next_frame() is called until it returns nothing.
    virtual void push(const sample* samples, size_t count) = 0;

    /// Says that no more samples will come, which releases a frame at the very end.
    virtual void finish() = 0;

    /// Returns the next frame, or nothing if it needs more samples.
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

    /// True if the waveform has no short frames, so that an announcement is sent as part of the
    /// following frame.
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
