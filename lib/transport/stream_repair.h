// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/packet_source.h"

#include <memory>

// Erasure coding of a layer's stream or PDUs. Packets are mostly lost a whole frame at a time, so a
// block is a run of frames. The packets at the same index in those frames, a *lane*, form one
// Reed-Solomon code word.
namespace gr::uep
{

/// A block's frames: first those with data, then those with repair packets.
struct repair_block {
    static constexpr size_t max_frames = 128;
    static constexpr size_t least_delay = 5; ///< frames

    size_t data = 1;
    size_t repair = 0;

    size_t frames() const { return data + repair; }

    /// The longest block that delays no byte by more than `frames`, and has enough repair frames to
    /// reduce a frame loss of 5% to below 0.02%. Nothing if `frames` is below least_delay.
    static std::optional<repair_block> for_delay(double frames);
};

/// The part of a coded packet's body that holds a whole packet of another kind, or repair data.
/// The code works on pairs of bytes.
inline size_t coded_size(size_t body_size) { return body_size - body_size % 2; }

/// The body of the packet inside.
inline size_t inner_body_size(size_t body_size)
{
    return coded_size(body_size) - packet_header_size - packet_crc_size;
}

class coded_source : public packet_source
{
public:
    /// `data` fills bodies of inner_body_size(body_size) bytes.
    coded_source(std::shared_ptr<packet_source> data, size_t body_size, size_t frame_packets,
                 repair_block block);

    supply poll(size_t packets) override;
    packet_header next(uint8_t* body) override;
    transmit_status::layer status() const override { return d_data->status(); }

private:
    std::shared_ptr<packet_source> d_data;
    size_t d_body_size;
    size_t d_lanes;
    repair_block d_block;
    std::vector<uint8_t> d_bodies;
    size_t d_index = 0; // of the next packet in the block
    uint8_t d_number = 0;
    bool d_finished = false;
};

/// Extracts the inner packets from coded ones, in order. Those that follow a gap are held back
/// until the gap is repaired, or their block is over.
class coded_assembler
{
public:
    using packets = std::vector<std::vector<uint8_t>>;

    /// `received` is packet number `lane` of the `lanes` in its frame.
    void add(const packet& received, size_t lane, size_t lanes, packets& ready);

    /// Reports that this many frames have gone by, whether received or not.
    void pass(uint64_t frames, packets& ready);

    uint64_t repaired() const { return d_repaired; }

private:
    void repair(size_t lane);
    void release(bool past_gaps, packets& ready);

    uint32_t d_identity = 0; // the block's position field, less the frame index
    repair_block d_block;
    size_t d_lanes = 0;
    size_t d_body_size = 0;
    std::vector<uint8_t> d_bodies;
    std::vector<bool> d_present; // empty between blocks
    size_t d_last = 0;           // the index of the latest packet
    size_t d_released = 0;
    uint64_t d_frames_left = 0;
    uint64_t d_repaired = 0;
};

} // namespace gr::uep
