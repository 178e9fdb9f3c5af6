// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/selective_decoder.h"
#include "phy/frame/test_pattern.h"
#include "sim/layer_words.h"

#include <gnuradio/uep/payload.h>

namespace gr::uep
{

/// What was sent in a frame of the test signal, and whether its errors say anything of the link.
struct test_frame {
    std::vector<std::vector<uint8_t>> sent; ///< each layer's bits
    std::vector<layer_words> words;         ///< by layer
    bool left_out = false;                  ///< the transmitter has marked it, for a sweep's step
    bool cut = false;                       ///< its start or its end was not heard
};

/// What a receiver keeps for the test signal of one scheme.
class test_reference
{
public:
    explicit test_reference(const scheme::sptr& given);

    /// Compares a frame's symbols with the pattern, before they are decoded. If the transmitter has
    /// negated them, that is undone. `reliabilities` may be null.
    test_frame examine(uint64_t counter, std::vector<std::complex<float>>& symbols,
                       const float* reliabilities);

    const scheme::sptr description;
    const std::shared_ptr<selective_decoder> decoder; ///< one that skips nothing

private:
    std::vector<layer_words> d_words;
    phy::test_pattern d_pattern;
};

/// Counts each layer's errors in the test signal.
///
/// A frame that is cut has errors either because the link failed, or because one of the two ends
/// was started or stopped. So it counts only once whole frames of the same transmission have come
/// both before and after it.
class test_counter
{
public:
    /// Says that the next frame belongs to another transmission.
    void restart();

    /// `missed` frames came before this one.
    void add(const test_frame& frame, const std::vector<std::vector<uint8_t>>& decoded,
             uint64_t missed);

    /// Writes the counts into `status`, and adds layers to it as needed.
    void report(receive_status& status) const;

private:
    struct counts {
        uint64_t periods = 0, bits = 0, words = 0;
        error_counts errors = {};

        void add(const counts& more);
    };

    struct layer_state {
        counts counted, missed;
        counts held; // of the cut frames since the last whole one
        float quality = 0;
    };

    std::vector<layer_state> d_layers;
    uint64_t d_frames_left_out = 0;
    bool d_had_whole_frame = false; // in this transmission
};

} // namespace gr::uep
