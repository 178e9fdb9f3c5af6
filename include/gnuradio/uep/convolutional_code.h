// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/code.h>

#include <vector>

namespace gr::uep
{

class trellis;

/// Describes a convolutional code: its shift register, its puncturing, and how its output is cut
/// into code words.
///
/// For example, the usual rate 1/2 code of constraint length 7, with 1000 information bits and 6
/// tail bits per word, is:
///
///     convolutional_parameters parameters;
///     parameters.generators = {0133, 0171}; // octal
///     parameters.memory = 6;
///     parameters.steps = 1006;
struct convolutional_parameters {
    /// The generator polynomials, one per output bit. Each is a mask of `inputs + memory` bits over
    /// the shift register, and the output is the XOR of the bits that it selects. The mask's most
    /// significant bit selects the newest input bit, so with a memory of 6, 0133 (binary 1011011)
    /// is 1 + D^2 + D^3 + D^5 + D^6.
    std::vector<unsigned> generators;
    /// The number of delay cells, so the trellis has 2^memory states. With one input, the
    /// constraint length is memory + 1.
    unsigned memory = 0;
    /// The number of information bits that enter in each trellis step: 1, or 2 for a tail-biting
    /// code.
    unsigned inputs = 1;
    /// The number of trellis steps in a code word, including the tail of a terminated word.
    size_t steps = 0;

    /// The puncturing pattern: one mask for each step of its period, in which bit j is set if the
    /// output of generator j is sent. For example, {3, 1, 2} turns rate 1/2 into rate 3/4. If it is
    /// empty, nothing is punctured.
    std::vector<unsigned> puncturing;

    /// If true, the encoder starts in the state in which it will end, and needs no tail. If false,
    /// the word is terminated: its last `memory` steps bring the register back to zero.
    bool tail_biting = false;
    /// If true, the encoder is recursive and systematic, so the information bits appear in the code
    /// word. If false, it is feed-forward: they are shifted straight into the register.
    bool systematic = true;
    /// If true, the outputs of one step label one symbol, as in trellis-coded modulation, and the
    /// decoder takes symbol metrics in place of LLRs (see code::metric_bits()). Such a code cannot
    /// be punctured.
    bool joint = false;
};

/// A convolutional or trellis code of fixed length, with a soft-decision Viterbi decoder.
///
/// The systematic and the feed-forward encoder produce the same set of code words, and differ only
/// in which message gives which word. In each step, the systematic encoder takes the first `inputs`
/// unpunctured outputs that depend (independently) on the new input, and chooses the input that
/// makes them equal to the information bits.
class UEP_API convolutional_code : public code
{
public:
    static constexpr unsigned max_memory = 8;
    static constexpr unsigned max_outputs = 8;
    static constexpr unsigned max_puncturing_period = 32;
    static constexpr size_t max_steps = 65536;

    /// \throws std::invalid_argument naming the parameter that is out of range, or that conflicts
    ///     with another.
    explicit convolutional_code(const convolutional_parameters& parameters);

    size_t length() const override;
    size_t dimension() const override;
    unsigned metric_bits() const override;
    void encode(const uint8_t* info, uint8_t* words, size_t count) const override;
    std::unique_ptr<decoder> make_decoder() const override;

    /// The labels of one trellis branch: the code bits that are sent, and the information bits that
    /// they carry, when the shift register holds `contents` = (input << memory) | state. `step`
    /// counts from 0, and selects the puncturing mask. The first bit is the result's most
    /// significant.
    unsigned branch_bits(size_t step, unsigned contents) const;
    unsigned branch_message(size_t step, unsigned contents) const;

private:
    std::shared_ptr<const trellis> d_trellis;
};

} // namespace gr::uep
