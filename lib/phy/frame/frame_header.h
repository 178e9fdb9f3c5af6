// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/scheme.h>

#include <array>
#include <cstddef>
#include <cstdint>

namespace gr::uep::phy
{

constexpr unsigned format_version = 1;

constexpr size_t min_payload = 16384;
constexpr size_t max_payload = 262144;
static_assert(min_payload <= scheme::min_frame_symbols && max_payload >= scheme::max_period);

/// The frame counter on air wraps here.
constexpr uint32_t counter_modulus = uint32_t{1} << 24;

struct frame_header {
    uint32_t payload_symbols = 0;
    uint32_t counter = 0;
    uint32_t scheme_identity = 0;
};

using header_bytes = std::array<uint8_t, 12>;

enum class header_verdict { valid, corrupt, other_version };

struct parsed_header {
    header_verdict verdict = header_verdict::corrupt;
    unsigned version = 0; ///< unless corrupt
    frame_header fields;  ///< if valid; the payload length is then within the format's limits
};

header_bytes pack_header(const frame_header& header);

/// Takes any bytes, of any size.
parsed_header parse_header(const uint8_t* bytes, size_t size);

} // namespace gr::uep::phy
