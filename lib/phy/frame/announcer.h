// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/announcement.h"
#include "phy/frame/morse_keyer.h"
#include "phy/frame/waveform.h"

// Sending and receiving announcements. They use a fixed code, and are inserted between the
// interleaver and the waveform. So a receiver needs no scheme to decode them, and the interleaver
// does not delay them.
namespace gr::uep::phy
{

/// Any waveform's transmitter, with a station's identification added.
class announcer : public waveform_transmitter
{
public:
    /// It adds nothing until announce() is called.
    announcer(const waveform& form, const waveform_settings& settings, double peak_symbol);

    /// Starts announcing `sender`.
    /// \throws std::invalid_argument if a field is too long, or Morse code cannot send the call
    ///     sign.
    void announce(const station& sender);

    double level_db() const override { return d_inner->level_db(); }
    void begin_frame(const frame_header& header) override;
    void push(planar_in payload, size_t count) override { d_inner->push(payload, count); }

    /// Also ends with a Morse identification, if there is one: pull() completes the one in
    /// progress, or sends it once more.
    void flush() override;
    size_t pull(sample* out, size_t room) override;

private:
    void send_next_piece(const frame_header& header);

    std::unique_ptr<waveform_transmitter> d_inner;
    bool d_joins;
    waveform_settings d_settings;
    std::vector<planar_buffer> d_payloads;
    unsigned d_frames_apart = 0;
    uint64_t d_frames = 0; // since the transmission began
    size_t d_next = 0;
    std::optional<morse_keyer> d_morse;
    bool d_ending = false;
};

/// What the station that is being received has announced.
struct heard_station {
    uint32_t scheme_identity = 0;
    std::string callsign; ///< untrusted: may be any bytes
    std::string text;
    std::shared_ptr<const std::string> description; ///< null until it is whole
};

/// Any waveform's receiver, with the announcements taken out of its frames.
class announcement_listener : public waveform_receiver
{
public:
    explicit announcement_listener(std::unique_ptr<waveform_receiver> inner);

    void push(const sample* samples, size_t count) override { d_inner->push(samples, count); }
    void finish() override { d_inner->finish(); }
    std::optional<received_frame> next_frame() override;
    lock_status lock() const override { return d_inner->lock(); }

    /// The last announcement. It is empty before the first, and again when another transmission
    /// begins.
    const std::optional<heard_station>& heard() const { return d_heard; }

    /// Forgets the station, unless the last frame came directly after its announcement. Call it if
    /// that frame may be another station's.
    void doubt_station()
    {
        if (!d_introduced)
            d_heard.reset();
    }

    /// The number of announcements decoded so far.
    uint64_t announcements() const { return d_announcements; }

private:
    void read(const received_frame& frame);

    std::unique_ptr<waveform_receiver> d_inner;
    std::unique_ptr<decoder> d_decoder; // made when first needed
    description_assembler d_description;
    std::optional<heard_station> d_heard;
    std::optional<uint32_t> d_announced_counter; // of an announcement since the last frame
    bool d_introduced = false; // the last frame came directly after a valid announcement
    uint64_t d_announcements = 0;
};

} // namespace gr::uep::phy
