// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/code.h>

#include <complex>
#include <vector>

namespace gr::uep
{

/// How a demapper computes log-likelihood ratios (LLRs).
///
/// Below, y is the received symbol and N0 its complex noise variance. Of the points that agree with
/// the bits already decided, S0 is the set whose label has a 0 in the bit in question, and S1 the
/// set with a 1. A positive LLR means 1. A symbol that is not finite gives LLRs of 0.
enum class metric {
    /// LLR = ln sum_S1 exp(-|y - s|^2 / N0) - ln sum_S0 exp(-|y - s|^2 / N0).
    exact,
    /// The max-log approximation: LLR = (min_S0 |y - s|^2 - min_S1 |y - s|^2) / N0.
    max_log,
    /// If a straight line separates S0 from S1 midway between their nearest points, the LLR is
    /// proportional to the signed distance of y from that line. Otherwise it is max_log.
    projection,
};

/// A run of consecutive information bits, in each of a code's messages, that belongs to one layer.
/// A linear UEP code has several such parts, and most other codes have one.
struct message_part {
    unsigned layer; ///< counts from 1, the most protected
    size_t bits;    ///< in each message
};

/// One level of a multilevel code: one or more adjacent label bits that one component code
/// protects. With several bits, this is bit-interleaved coded modulation (BICM), or trellis-coded
/// modulation if the code takes symbol metrics.
///
/// The code words fill the label bits in order: code bit i is the level's bit i % bits (most
/// significant first) in symbol i / bits.
struct level {
    code::sptr component;
    /// The number of label bits in each symbol.
    unsigned bits = 1;
    /// The layers that the code's message carries, in order. Their bits add up to its dimension.
    std::vector<message_part> parts;
    /// The earlier levels whose decisions the demapper uses: bit j is set for the slot's level j,
    /// counted from 0. The default uses them all, and 0 makes the level independent of them.
    uint32_t given = ~0u;
};

/// A time slot: a run of symbols from one constellation. The levels' bits, in order, make up a
/// point's label, most significant bit first.
struct slot {
    /// The constellation, indexed by label, and already scaled to the slot's energy. With m label
    /// bits in all, it has 2^m points.
    std::vector<std::complex<float>> points;
    std::vector<level> levels;
    /// The slot's length in each period. It must hold a whole number of each level's code words.
    size_t symbols;
};

/// A coded modulation scheme, which carries several layers of bits with unequal protection. It is
/// immutable, so threads may share it.
///
/// The slots are sent one after another, and together make a *period*, which repeats. In each
/// period a layer's bits fill the slots in order, within a slot the levels in order, and within a
/// level the code words in order. For example, this is QPSK with two layers, in which `strong` and
/// `weak` are codes of length 64 and dimensions 16 and 48:
///
///     const float a = std::sqrt(0.5f);
///     const scheme qpsk({slot{{{a, a}, {a, -a}, {-a, a}, {-a, -a}},
///                             {level{strong, 1, {{1, 16}}}, level{weak, 1, {{2, 48}}}},
///                             64}});
class UEP_API scheme
{
public:
    using sptr = std::shared_ptr<const scheme>;

    static constexpr unsigned max_label_bits = 12;
    static constexpr unsigned max_layers = 12;
    static constexpr size_t max_period = size_t{1} << 18;
    static constexpr size_t min_frame_symbols = 16384;

    /// \throws std::invalid_argument naming the slot and level that break a rule or a limit above,
    ///     or a layer number that no level carries.
    explicit scheme(std::vector<slot> slots);

    const std::vector<slot>& slots() const { return d_slots; }
    unsigned layers() const { return static_cast<unsigned>(d_layer_bits.size()); }

    /// The number of symbols in a period: the sum of the slots' lengths.
    size_t period() const { return d_period; }

    /// The number of information bits that each layer has in a period, layer 1 first.
    const std::vector<size_t>& layer_bits() const { return d_layer_bits; }

    /// The number of periods in a frame's payload: the fewest that make at least min_frame_symbols.
    size_t frame_periods() const { return (min_frame_symbols + d_period - 1) / d_period; }
    /// The number of payload symbols in a frame, without header and pilots.
    size_t frame_symbols() const { return frame_periods() * d_period; }

    /// A CRC-32 of the constellations, the levels and the encoders, which frame headers carry so
    /// that a receiver can tell which scheme is in use. Names and decoder settings do not change
    /// it.
    uint32_t identity() const;

private:
    std::vector<slot> d_slots;
    std::vector<size_t> d_layer_bits;
    size_t d_period = 0;
};

} // namespace gr::uep
