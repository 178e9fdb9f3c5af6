// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/scheme.h>

#include <array>
#include <cstddef>
#include <cstdint>

namespace gr::uep::phy
{

constexpr size_t min_payload = 16384;
constexpr size_t max_payload = 262144;
static_assert(min_payload <= scheme::min_frame_symbols && max_payload >= scheme::max_period);

/// The payload length of an announcement: the only valid length below min_payload, which every
/// waveform must carry. Such a frame may come before any other, has that frame's counter, and is
/// never interleaved. A receiver that predicts headers through a fade must predict ordinary frames,
/// and never another announcement.
constexpr size_t announcement_payload = 6144;

/// The frame counter on air wraps here, and sooner in the header of an interleaved frame.
constexpr uint32_t counter_modulus = uint32_t{1} << 24;
constexpr uint32_t interleaved_counter_modulus = uint32_t{1} << 16;

/// The limit on depth times payload length. It bounds the memory that a received header can demand.
constexpr size_t max_interleaver_span = size_t{1} << 25;

struct frame_header {
    uint32_t payload_symbols = 0;
    uint32_t counter = 0;
    uint32_t scheme_identity = 0;
    uint32_t interleaver_depth = 0; ///< in frames, as round_depth() gives it; 0 if there is none
    bool tail = false;              ///< the input has ended, and this frame empties the interleaver
    bool announces = false;         ///< an announcement's symbols come before the payload's

    /// The format version on air: the lowest that has the features in use, so that older releases
    /// can receive whatever they understand.
    unsigned version() const { return (interleaver_depth > 0 ? 2 : 1) + (announces ? 2 : 0); }

    /// The number of symbols after the header: the payload, and any announcement joined to it.
    size_t carried_symbols() const
    {
        return payload_symbols + (announces ? announcement_payload : 0);
    }

    bool is_announcement() const
    {
        return payload_symbols == announcement_payload && interleaver_depth == 0;
    }

    uint32_t modulus() const
    {
        return interleaver_depth == 0 ? counter_modulus : interleaved_counter_modulus;
    }

    /// The header of the following frame, if nothing changes.
    frame_header next() const
    {
        frame_header following = *this;
        following.counter = (counter + 1) % modulus();
        following.announces = false;
        return following;
    }
};

/// Rounds an interleaver depth up to one that a header can state. Those are all up to 128, and then
/// steps of at most 3%.
uint32_t round_depth(uint32_t frames);

/// The greatest depth that a header can state for frames of this length.
UEP_API uint32_t max_depth(size_t payload_symbols);

using header_bytes = std::array<uint8_t, 12>;

enum class header_verdict { valid, corrupt, other_version };

struct parsed_header {
    header_verdict verdict = header_verdict::corrupt;
    unsigned version = 0; ///< unless corrupt
    frame_header fields;  ///< if valid; length and depth are then within the format's limits
};

header_bytes pack_header(const frame_header& header);

/// Parses untrusted bytes of any size. Versions 3 and 4 are valid only with `joins_announcements`,
/// on a waveform that sends announcements inside its frames.
parsed_header parse_header(const uint8_t* bytes, size_t size, bool joins_announcements = false);

} // namespace gr::uep::phy
