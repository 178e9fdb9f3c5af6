// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/header_code.h"
#include "signal/planar.h"

// The layout of an OFDM frame, as docs/air-format-ofdm.md specifies it.
//
// A frame is a grid of cells, and a cell is one subcarrier of one OFDM symbol. A cell holds a
// pilot, a header symbol or a payload symbol. In this namespace, `symbol` in a name means an OFDM
// symbol, except in `header_symbols`, `payload_symbols` and other names from outside it. Times are
// in symbol periods, 1 / symbol rate, as on the single carrier. The subcarriers fill one symbol
// rate, so an OFDM symbol lasts `subcarriers + cyclic_prefix` symbol periods.
namespace gr::uep::phy::ofdm
{

struct mode {
    const char* name;
    size_t subcarriers;   ///< also the useful length of an OFDM symbol, in symbol periods
    size_t cyclic_prefix; ///< in symbol periods
    size_t pilot_spacing; ///< subcarriers from one pilot to the next, within an OFDM symbol
    size_t pilot_period;  ///< OFDM symbols after which the pilot pattern repeats
    float pilot_power;    ///< relative to a data cell
    size_t cell_stride;   ///< the frequency interleaver's step within an OFDM symbol
    size_t symbol_stride; ///< and its step from one OFDM symbol to the next

    constexpr size_t ofdm_symbol_length() const { return subcarriers + cyclic_prefix; }
    constexpr size_t pilots_per_symbol() const { return subcarriers / pilot_spacing; }
    constexpr size_t data_cells_per_symbol() const { return subcarriers - pilots_per_symbol(); }

    /// The distance between the subcarriers that carry a pilot in some OFDM symbol.
    constexpr size_t pilot_step() const { return pilot_spacing / pilot_period; }
    constexpr size_t pilot_subcarriers() const { return subcarriers / pilot_step(); }
    /// The lowest subcarrier that carries a pilot in this OFDM symbol of the frame.
    constexpr size_t first_pilot(size_t symbol) const
    {
        return pilot_step() * (3 * symbol % pilot_period) + pilot_step() / 2;
    }

    /// The mean power of all cells, pilots included, relative to a data cell.
    constexpr double cell_power() const { return 1 + (pilot_power - 1.0) / pilot_spacing; }

    /// The number of OFDM symbols in a frame with this many payload symbols. A shorter payload than
    /// min_payload, which is an announcement on its own, is padded to that length.
    constexpr size_t ofdm_symbols(size_t payload) const
    {
        return (header_symbols + std::max(payload, min_payload) + data_cells_per_symbol() - 1) /
               data_cells_per_symbol();
    }

    /// The number of OFDM symbols in the shortest frame. The header is spread over that many.
    constexpr size_t min_ofdm_symbols() const { return ofdm_symbols(min_payload); }

    /// The receiver estimates the channel over about this many OFDM symbols at a time.
    constexpr size_t window_symbols() const { return std::min<size_t>(min_ofdm_symbols(), 35); }

    /// The FFTs run at 1.25 times the symbol rate, which leaves a guard band for the filters.
    constexpr size_t fft_size() const { return subcarriers * 5 / 4; }
};

constexpr double oversampling = 1.25;

inline constexpr std::array<mode, 3> modes{{{"ofdm", 512, 64, 32, 8, 3, 147, 189},
                                            {"ofdm-long", 1024, 256, 8, 4, 1, 261, 341},
                                            {"ofdm-fast", 128, 16, 16, 4, 2, 37, 47}}};

/// The scrambling factors (1, j, -1 or -j) for the cells of one OFDM symbol.
planar_in scrambler_rotations(const mode& form, size_t symbol);

/// The cell of each header symbol and then of each payload symbol, as an index into the grid:
/// `symbol * subcarriers + subcarrier`.
std::vector<uint32_t> cell_order(const mode& form, size_t payload);

} // namespace gr::uep::phy::ofdm
