// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/frame_decoder.h>

#include <deque>
#include <optional>

namespace gr::uep
{

/// Turns announced descriptions into schemes, with bounded effort however they change.
class scheme_learner
{
public:
    static constexpr size_t most_kept = 4;

    struct lesson {
        scheme::sptr learned;
        std::optional<uint32_t> forgotten; ///< the identity of one learned earlier, to make room
    };

    explicit scheme_learner(frame_decoder::scheme_reader reader) : d_reader(std::move(reader)) {}

    /// For a block's thread, at each frame of an unknown scheme. It waits for the reader.
    std::optional<lesson> learn(uint32_t identity, const pmt::pmt_t& description);

private:
    frame_decoder::scheme_reader d_reader;
    std::deque<uint32_t> d_kept;
    std::string d_refused;
    unsigned d_frames_to_skip = 0;
};

} // namespace gr::uep
