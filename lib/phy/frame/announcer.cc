// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/announcer.h"

#include "codes/bits.h"
#include "util/require.h"
#include "codes/soft_values.h"

#include <gnuradio/uep/ldpc_code.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::uep::phy
{
namespace
{

constexpr size_t code_bits = 2 * announcement_payload;
constexpr size_t message_bits = 8 * std::tuple_size_v<announcement_bytes>;
constexpr float qpsk_amplitude = 0.70710678f;

// Relative to the whole signal. Within a Morse receiver's 500 Hz, the tone is still far stronger
// than the signal.
constexpr double morse_level_db = -15;

/// A rate 1/8 code on QPSK, which can be decoded at any SNR at which the frame's header can.
const code& announcement_code()
{
    static const code::sptr shared = make_nr_ldpc_code(code_bits, message_bits, 2);
    return *shared;
}

planar_buffer modulate(const announcement_bytes& bytes)
{
    std::vector<uint8_t> message(message_bits), word(code_bits);
    unpack_bits(bytes.data(), message.data(), message_bits);
    announcement_code().encode(message.data(), word.data(), 1);
    planar_buffer symbols(announcement_payload);
    for (size_t i = 0; i < announcement_payload; i++) {
        symbols.data().re[i] = word[2 * i] ? qpsk_amplitude : -qpsk_amplitude;
        symbols.data().im[i] = word[2 * i + 1] ? qpsk_amplitude : -qpsk_amplitude;
    }
    return symbols;
}

} // namespace

announcer::announcer(const waveform& form, const waveform_settings& settings, double peak_symbol)
    : d_inner(form.make_transmitter(settings, peak_symbol)), d_joins(form.joins_announcements),
      d_settings(settings)
{
}

void announcer::announce(const station& sender)
{
    d_payloads.clear();
    for (const announcement_bytes& bytes : pack_announcements(sender))
        d_payloads.push_back(modulate(bytes));
    d_frames_apart = sender.frames_apart;
    d_morse.reset();
    if (sender.symbols_per_dot == 0)
        return;
    require(!sender.callsign.empty(), "a Morse identification needs a call sign");
    // At the upper edge of the band, where a receiver's matched filter has its null.
    const double samples = d_settings.samples_per_symbol;
    d_morse.emplace(sender.callsign, sender.symbols_per_dot * samples,
                    (1 + d_settings.rolloff) / 2 / samples,
                    float(std::pow(10, (level_db() + morse_level_db) / 20)));
}

void announcer::begin_frame(const frame_header& header)
{
    if (std::exchange(d_ending, false) && d_morse)
        d_morse->begin();
    size_t pieces = 0;
    // All pieces go first, so that a receiver that is there from the start loses no frame.
    if (d_frames_apart > 0 && d_frames % d_frames_apart == 0)
        pieces = d_frames == 0 ? d_payloads.size() : 1;
    d_frames++;

    frame_header sent = header;
    sent.announces = d_joins && pieces > 0;
    for (size_t alone = pieces - sent.announces; alone > 0; alone--)
        send_next_piece({announcement_payload, header.counter, header.scheme_identity});
    if (sent.announces)
        send_next_piece(sent);
    else
        d_inner->begin_frame(sent);
}

void announcer::send_next_piece(const frame_header& header)
{
    d_inner->begin_frame(header);
    d_inner->push(d_payloads[d_next++ % d_payloads.size()].data(), announcement_payload);
}

void announcer::flush()
{
    d_inner->flush();
    d_frames = 0;
    d_ending = true;
    if (d_morse)
        d_morse->begin();
}

size_t announcer::pull(sample* out, size_t room)
{
    size_t count = d_inner->pull(out, room);
    if (!d_morse)
        return count;
    if (d_ending && d_morse->samples_left() > count) {
        const size_t longer = std::min<uint64_t>(room, d_morse->samples_left());
        std::fill(out + count, out + longer, sample{});
        count = longer;
    }
    d_morse->add_to(out, count);
    return count;
}

announcement_listener::announcement_listener(std::unique_ptr<waveform_receiver> inner)
    : d_inner(std::move(inner))
{
}

std::optional<received_frame> announcement_listener::next_frame()
{
    auto frame = d_inner->next_frame();
    for (; frame && frame->header.is_announcement(); frame = d_inner->next_frame())
        read(*frame);
    if (!frame)
        return frame;
    if (std::exchange(frame->header.announces, false)) {
        read(*frame);
        frame->symbols = frame->symbols + announcement_payload;
        if (frame->reliabilities)
            frame->reliabilities += announcement_payload;
    }
    // Forget the station when a new transmission begins without an announcement, or the scheme
    // changes, so that another station is not mistaken for it.
    d_introduced = std::exchange(d_announced_counter, std::nullopt) == frame->header.counter;
    if (frame->header.counter == 0)
        doubt_station();
    if (d_heard && frame->header.scheme_identity != d_heard->scheme_identity)
        d_heard.reset();
    return frame;
}

void announcement_listener::read(const received_frame& frame)
{
    if (!d_decoder)
        d_decoder = announcement_code().make_decoder();
    std::vector<float> llrs(code_bits), finite(code_bits);
    for (size_t i = 0; i < announcement_payload; i++) {
        const float reliability = frame.reliabilities ? frame.reliabilities[i] : 1;
        const float weight = 4 * qpsk_amplitude * reliability / frame.n0;
        llrs[2 * i] = weight * frame.symbols.re[i];
        llrs[2 * i + 1] = weight * frame.symbols.im[i];
    }
    copy_finite(llrs.data(), finite.data(), code_bits);
    std::vector<uint8_t> message(message_bits), word(code_bits);
    d_decoder->decode(finite.data(), message.data(), word.data(), 1);
    announcement_bytes bytes;
    pack_bits(message.data(), bytes.data(), message_bits);

    if (const auto heard = parse_announcement(bytes)) {
        d_description.add(*heard);
        d_heard = {frame.header.scheme_identity, heard->callsign, heard->text,
                   d_description.whole()};
        d_announced_counter = frame.header.counter;
        d_announcements++;
    }
}

} // namespace gr::uep::phy
