// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/packet.h"

#include <array>

// What a sender needs to know of an MPEG transport stream (ISO/IEC 13818-1).
namespace gr::uep
{

constexpr size_t ts_packet_size = 188;
constexpr uint8_t ts_sync_byte = 0x47;

/// Recognises a transport stream by its sync bytes, and follows the program clock in it.
class ts_tracker
{
public:
    /// Takes the stream's bytes in order, in pieces of any size.
    void add(byte_span bytes);

    /// The offset in the stream, modulo 188, at which packets begin. Nothing if the stream is not
    /// recognised as MPEG-TS.
    std::optional<size_t> phase() const { return d_phase; }

    /// How far the program clock reference (PCR) has advanced, not counting discontinuities.
    /// Nothing if none has been seen.
    std::optional<double> seconds() const { return d_seconds; }

private:
    void search(uint8_t byte, size_t place);
    void read_clock();

    uint64_t d_offset = 0;
    std::optional<size_t> d_phase;
    std::array<uint8_t, ts_packet_size> d_runs{}; // sync bytes in a row, for each phase
    std::array<uint8_t, 11> d_head{}; // the present packet's first bytes, through its PCR
    std::optional<unsigned> d_clock_pid;
    uint64_t d_ticks = 0;
    std::optional<double> d_seconds;
};

} // namespace gr::uep
