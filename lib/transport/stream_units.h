// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/reassembly.h"

// A stream can consist of units that are of use only when whole: datagrams, or the packets of an
// MPEG transport stream. Marks after a packet's fragment say where they end.
namespace gr::uep
{

enum class unit_kind : uint8_t { none, ts_packet, datagram };

constexpr size_t marks_header_size = 2;
constexpr size_t datagram_mark_size = 2;
constexpr size_t max_datagram_size = 65535;

struct unit_marks {
    unit_kind kind = unit_kind::none;
    /// How many bytes of the fragment's first unit came in earlier packets. For a datagram it is
    /// only 0 or 1, where 1 means any number.
    uint8_t begun = 0;
    std::vector<size_t> ends; ///< rising offsets in the fragment, each just past a unit
};

void write_marks(const unit_marks& marks, uint8_t* after_fragment);

/// Parses untrusted bytes. An unknown kind gives unit_kind::none.
unit_marks parse_marks(byte_span after_fragment, size_t fragment_size);

/// The part of a stream that is ready for its reader.
struct stream_output {
    std::vector<uint8_t> stream;
    std::vector<std::pair<size_t, uint64_t>> gaps; ///< (index in `stream`, bytes lost there)
    std::vector<size_t> datagram_ends;             ///< in `stream`, if it consists of datagrams
    bool stream_ends = false;
};

/// Lets only whole units through. A stream that has lost nothing passes unchanged.
class unit_aligner
{
public:
    void add(const stream_piece& piece, stream_output& output);

    /// Corrects a stream_assembler's byte counts for the bytes that were held back or discarded
    /// here.
    void correct(stream_status& status) const;

private:
    void discard();
    void release(stream_output& output);

    std::vector<uint8_t> d_unit;
    bool d_damaged = false; // the present unit has lost bytes
    uint64_t d_gap = 0;     // since the last output
    uint64_t d_discarded = 0;
};

} // namespace gr::uep
