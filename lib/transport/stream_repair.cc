// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/stream_repair.h"

#include "transport/packet_layout.h"
#include "transport/reed_solomon.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::uep
{
namespace
{

constexpr double design_loss = 0.05;
// The aim is to lose under 0.1% of datagrams. This is a fifth of that, since a lost frame also
// spoils the datagrams that extend into its neighbours.
constexpr double design_residual_loss = 2e-4;

constexpr uint32_t frame_mask = 0xff0000;

/// The expected share of frames that remain lost, because their block has lost more frames than it
/// has repair frames.
double residual_loss(const repair_block& block)
{
    const auto frames = double(block.frames());
    double chance = std::pow(1 - design_loss, frames), sum = 0;
    for (double lost = 1; lost <= frames; lost++) {
        chance *= (frames - lost + 1) / lost * design_loss / (1 - design_loss);
        sum += lost > double(block.repair) ? chance * lost / frames : 0;
    }
    return sum;
}

/// Fills in one lane's bodies of the `wanted` frames from those of the `known` ones.
void interpolate(std::vector<uint8_t>& bodies, size_t size, size_t lane, size_t lanes,
                 const std::vector<uint16_t>& known, const std::vector<uint16_t>& wanted)
{
    const auto body = [&](size_t frame) {
        return &bodies[(frame * lanes + lane) * size];
    };
    reed_solomon(known, wanted, 1)
        .evaluate(
            size, [&](size_t i, uint8_t* value) { std::copy_n(body(known[i]), size, value); },
            [&](size_t i, const uint8_t* value) { std::copy_n(value, size, body(wanted[i])); });
}

std::vector<uint16_t> frames_from(size_t first, size_t count)
{
    std::vector<uint16_t> frames(count);
    std::iota(frames.begin(), frames.end(), static_cast<uint16_t>(first));
    return frames;
}

} // namespace

// A byte can wait at the transmitter for one block's repair frames, and then at the receiver for
// the whole of the next block.
std::optional<repair_block> repair_block::for_delay(double frames)
{
    for (size_t length = max_frames; length > 1; length--) {
        repair_block block{length - 1, 1};
        while (block.data > 0 && residual_loss(block) > design_residual_loss)
            block = {block.data - 1, block.repair + 1};
        if (block.data > 0 && double(length + block.repair) <= frames)
            return block;
    }
    return std::nullopt;
}

coded_source::coded_source(std::shared_ptr<packet_source> data, size_t body_size,
                           size_t frame_packets, repair_block block)
    : d_data(std::move(data)), d_body_size(coded_size(body_size)), d_lanes(frame_packets),
      d_block(block), d_bodies(block.frames() * frame_packets * d_body_size)
{
}

supply coded_source::poll(size_t packets)
{
    const supply offered = d_data->poll(packets);
    d_finished |= offered == supply::finished && d_index == 0;
    if (d_finished)
        return supply::finished;
    const bool repairing = d_index >= d_block.data * d_lanes;
    return repairing || offered == supply::finished ? supply::plenty : offered;
}

packet_header coded_source::next(uint8_t* body)
{
    const size_t frame = d_index / d_lanes;
    uint8_t* kept = &d_bodies[d_index * d_body_size];
    if (frame < d_block.data) {
        const packet_header header = d_data->next(body + packet_header_size);
        // Identical idle packets would cause spectral lines.
        if (header.kind == packet_kind::idle)
            fill_pseudo_random(uint64_t{d_number} << 48 | uint64_t{d_index} << 24, body,
                               d_body_size);
        seal_packet(header, body, d_body_size);
        std::copy_n(body, d_body_size, kept);
    } else {
        if (frame == d_block.data)
            interpolate(d_bodies, d_body_size, d_index % d_lanes, d_lanes,
                        frames_from(0, d_block.data), frames_from(d_block.data, d_block.repair));
        std::copy_n(kept, d_body_size, body);
    }
    const auto position = static_cast<uint32_t>(uint32_t{d_number} << 24 | frame << 16 |
                                                d_block.data << 8 | d_block.repair);
    if (++d_index == d_block.frames() * d_lanes) {
        d_index = 0;
        d_number++;
    }
    return {packet_kind::coded, position};
}

void coded_assembler::add(const packet& received, size_t lane, size_t lanes, packets& ready)
{
    const uint32_t position = received.header.position;
    const repair_block block{position >> 8 & 0xff, position & 0xff};
    const size_t frame = (position & frame_mask) >> 16, index = frame * lanes + lane;
    if (block.data == 0 || block.frames() > repair_block::max_frames || frame >= block.frames())
        return;

    if (d_present.empty() || (position & ~frame_mask) != d_identity || lanes != d_lanes ||
        coded_size(received.body.size) != d_body_size || index <= d_last) {
        release(true, ready);
        d_identity = position & ~frame_mask;
        d_block = block;
        d_lanes = lanes;
        d_body_size = coded_size(received.body.size);
        d_present.assign(block.frames() * lanes, false);
        d_bodies.resize(d_present.size() * d_body_size);
        d_released = 0;
    }
    std::copy_n(received.body.data, d_body_size, &d_bodies[index * d_body_size]);
    d_present[index] = true;
    d_last = index;
    d_frames_left = block.frames() - frame;
    if (frame >= block.data)
        repair(lane);
    release(false, ready);
}

void coded_assembler::repair(size_t lane)
{
    std::vector<uint16_t> known, missing;
    for (const uint16_t frame : frames_from(0, d_block.frames())) {
        if (d_present[frame * d_lanes + lane])
            known.push_back(frame);
        else if (frame < d_block.data)
            missing.push_back(frame);
    }
    if (missing.empty() || known.size() < d_block.data)
        return;
    interpolate(d_bodies, d_body_size, lane, d_lanes, known, missing);
    for (const uint16_t frame : missing)
        d_present[frame * d_lanes + lane] = true;
    d_repaired += missing.size();
}

void coded_assembler::pass(uint64_t frames, packets& ready)
{
    d_frames_left -= std::min(frames, d_frames_left);
    if (d_frames_left > 0)
        return;
    release(true, ready);
    d_present.clear();
}

void coded_assembler::release(bool past_gaps, packets& ready)
{
    const size_t data = std::min(d_block.data * d_lanes, d_present.size());
    for (; d_released < data && (past_gaps || d_present[d_released]); d_released++) {
        const uint8_t* body = &d_bodies[d_released * d_body_size];
        if (d_present[d_released])
            ready.emplace_back(body, body + d_body_size);
    }
}

} // namespace gr::uep
