// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/code.h>

#include <vector>

namespace gr::uep
{

class trellis;

/// A shift register, and how its output is cut into words.
struct convolutional_parameters {
    /// One for each output bit. The most significant of its inputs + memory bits taps the newest.
    std::vector<unsigned> generators;
    unsigned memory = 0;
    unsigned inputs = 1; ///< bits that enter in each step: 1 or 2
    size_t steps = 0;    ///< in a word, a terminated word's tail included

    /// For each step of a period, the outputs sent: bit j stands for generator j. Empty sends all.
    std::vector<unsigned> puncturing;

    bool tail_biting = false; ///< otherwise `memory` more steps bring the register back to zero
    bool systematic = true;   ///< otherwise the message is the register's input
    bool joint = false;       ///< a step's outputs label one symbol, and are weighed together
};

/// A convolutional or trellis code of fixed length, with a Viterbi decoder.
///
/// The systematic encoder sends the same words as the feed-forward one. In each step it chooses the
/// input that makes the first outputs which depend on it equal to the message.
class UEP_API convolutional_code : public code
{
public:
    static constexpr unsigned max_memory = 8;
    static constexpr unsigned max_outputs = 8;
    static constexpr unsigned max_puncturing_period = 32;
    static constexpr size_t max_steps = 65536;

    /// \throws std::invalid_argument naming what does not fit.
    explicit convolutional_code(const convolutional_parameters& parameters);

    size_t length() const override;
    size_t dimension() const override;
    unsigned metric_bits() const override;
    void encode(const uint8_t* info, uint8_t* words, size_t count) const override;
    std::unique_ptr<decoder> make_decoder() const override;

    /// The bits sent, and the message carried, when the register holds `contents` at `step`. The
    /// first bit is the most significant.
    unsigned branch_bits(size_t step, unsigned contents) const;
    unsigned branch_message(size_t step, unsigned contents) const;

private:
    std::shared_ptr<const trellis> d_trellis;
};

} // namespace gr::uep
