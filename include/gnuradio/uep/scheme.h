// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/code.h>

#include <complex>
#include <vector>

namespace gr::uep
{

/// How a demapper turns a received symbol into soft values.
enum class metric {
    exact,      ///< sums the likelihoods of all points
    max_log,    ///< keeps the nearest point on each side
    projection, ///< distance to the straight boundary; max_log where there is none
};

/// A run of a code's information bits that belongs to one layer.
struct message_part {
    unsigned layer; ///< counts from 1
    size_t bits;
};

/// One or more label bits under one code. Code bit i rides label bit i % bits of symbol i / bits.
struct level {
    code::sptr component;
    unsigned bits = 1;
    std::vector<message_part> parts; ///< in message order; together the code's dimension
    uint32_t given = ~0u; ///< bit j is set if demapping needs the slot's level j (from 0)
};

/// A run of symbols from one constellation. The first level is the label's most significant bit.
struct slot {
    std::vector<std::complex<float>> points; ///< by label, already scaled to the slot's energy
    std::vector<level> levels;
    size_t symbols; ///< in each period; every level fits a whole number of words in them
};

/// The slots, sent one after another, make a period. Immutable, so threads may share it.
///
/// In each period a layer's bits go to the slots in order, within a slot to the levels in order,
/// and within a level word by word.
class UEP_API scheme
{
public:
    using sptr = std::shared_ptr<const scheme>;

    static constexpr unsigned max_label_bits = 12;
    static constexpr unsigned max_layers = 12;
    static constexpr size_t max_period = size_t{1} << 18;
    static constexpr size_t min_frame_symbols = 16384;

    /// \throws std::invalid_argument naming what does not fit.
    explicit scheme(std::vector<slot> slots);

    const std::vector<slot>& slots() const { return d_slots; }
    unsigned layers() const { return static_cast<unsigned>(d_layer_bits.size()); }

    /// Symbols in a period.
    size_t period() const { return d_period; }

    /// Information bits in a period, by layer (layer 1 first).
    const std::vector<size_t>& layer_bits() const { return d_layer_bits; }

    /// Periods in the payload of a frame: the fewest that make min_frame_symbols.
    size_t frame_periods() const { return (min_frame_symbols + d_period - 1) / d_period; }
    size_t frame_symbols() const { return frame_periods() * d_period; }

    /// A checksum of what the scheme sends. Names and decoder settings do not enter it.
    uint32_t identity() const;

private:
    std::vector<slot> d_slots;
    std::vector<size_t> d_layer_bits;
    size_t d_period = 0;
};

} // namespace gr::uep
