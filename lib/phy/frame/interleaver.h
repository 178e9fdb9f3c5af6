// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/planar.h"

#include <cstdint>

// A convolutional interleaver (Forney, "Burst-Correcting Codes for the Classic Bursty Channel",
// 1971) whose delays are whole frames. For the same span it has half the delay of a block
// interleaver, and half the memory or less. docs/air-format.md specifies it.
namespace gr::uep::phy
{

/// The symbol that is sent where the interleaver has no payload, while it fills at the start and
/// empties at the end. It is not 0, because the receiver's timing recovery uses the symbols around
/// the pilots.
constexpr float filler = 1;

/// Which symbols of a frame each branch delays, and where they go. Branch b delays by b frames.
///
/// Delays follow the golden-ratio sequence, so any run of symbols, and thus a code word of any
/// length, is spread evenly over the whole span. Positions within the frame are also shuffled, so
/// that no periodic pattern of fades or bursts can line up with a code's structure.
struct interleaver_branches {
    struct route {
        uint32_t coded; ///< the symbol's place in the encoder's frame
        uint32_t sent;  ///< and in the frame on air
    };

    interleaver_branches(uint32_t payload_symbols, uint32_t depth);

    size_t depth() const { return starts.size() - 1; }
    size_t size(size_t branch) const { return starts[branch + 1] - starts[branch]; }
    const route* routes_of(size_t branch) const { return routes.data() + starts[branch]; }

    std::vector<route> routes; ///< branch by branch
    std::vector<size_t> starts;
};

class interleaver
{
public:
    interleaver(uint32_t payload_symbols, uint32_t depth);

    /// Takes a frame from the encoder, and writes the payload of the next frame on air. After depth
    /// - 1 frames of filler, it is empty again.
    void step(planar_in coded, planar_out sent);

private:
    interleaver_branches d_branches;
    // For each branch b, a ring buffer of its symbols from the last b + 1 frames.
    std::vector<std::vector<sample>> d_lines;
    uint64_t d_frame = 0;
};

} // namespace gr::uep::phy
