// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/header_code.h"
#include "signal/planar.h"

// The layout of an OFDM frame, as docs/air-format-ofdm.md specifies it. A cell is one carrier of
// one OFDM symbol. Times are in units of 1 / symbol rate, as on the single carrier; to keep the two
// kinds of symbol apart, an OFDM symbol is called a row here: a row of the frame's grid of cells.
namespace gr::uep::phy::ofdm
{

struct mode {
    const char* name;
    size_t subcarriers; ///< also the length of a row without its guard interval
    size_t cyclic_prefix;
    size_t pilot_spacing; ///< within a row
    size_t pilot_period;  ///< the rows after which the pilots return to the same carriers
    float pilot_power;
    size_t cell_stride;   ///< of the frequency interleaver, within a row
    size_t symbol_stride; ///< and from row to row

    constexpr size_t ofdm_symbol_length() const { return subcarriers + cyclic_prefix; }
    constexpr size_t pilots_per_symbol() const { return subcarriers / pilot_spacing; }
    constexpr size_t data_cells_per_symbol() const { return subcarriers - pilots_per_symbol(); }

    /// Every so many carriers, one has pilots.
    constexpr size_t pilot_step() const { return pilot_spacing / pilot_period; }
    constexpr size_t pilot_subcarriers() const { return subcarriers / pilot_step(); }
    constexpr size_t first_pilot(size_t symbol) const
    {
        return pilot_step() * (3 * symbol % pilot_period) + pilot_step() / 2;
    }

    /// The mean power of a cell, where that of a data cell is 1.
    constexpr double cell_power() const { return 1 + (pilot_power - 1.0) / pilot_spacing; }

    /// An announcement on its own takes as long as the shortest of the other frames.
    constexpr size_t ofdm_symbols(size_t payload) const
    {
        return (header_symbols + std::max(payload, min_payload) + data_cells_per_symbol() - 1) /
               data_cells_per_symbol();
    }

    /// The header is spread over all the rows of the shortest frame.
    constexpr size_t min_ofdm_symbols() const { return ofdm_symbols(min_payload); }

    /// A receiver fits the channel over about this many rows at a time.
    constexpr size_t window_symbols() const { return std::min<size_t>(min_ofdm_symbols(), 35); }

    /// Rows are made and read at 1.25 times the symbol rate, which leaves room for a filter.
    constexpr size_t fft_size() const { return subcarriers * 5 / 4; }
};

constexpr double oversampling = 1.25;

inline constexpr std::array<mode, 3> modes{{{"ofdm", 512, 64, 32, 8, 3, 147, 189},
                                            {"ofdm-long", 1024, 256, 8, 4, 1, 261, 341},
                                            {"ofdm-fast", 128, 16, 16, 4, 2, 37, 47}}};

/// The scrambler's quarter turns for the cells of a row.
planar_in scrambler_rotations(const mode& form, size_t symbol);

/// Where the header's symbols and then the payload's lie, each as row * carriers + carrier.
std::vector<uint32_t> cell_order(const mode& form, size_t payload);

} // namespace gr::uep::phy::ofdm
