// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/ofdm/frame_format.h"

#include "phy/frame/scrambler.h"

namespace gr::uep::phy::ofdm
{

planar_in scrambler_rotations(const mode& form, size_t symbol)
{
    constexpr size_t period = size_t{1} << 18;
    static const planar_buffer rotations = [] {
        planar_buffer turns(period);
        write_scrambler(turns.data(), period);
        return turns;
    }();
    return rotations.data() + symbol * form.subcarriers % period;
}

std::vector<uint32_t> cell_order(const mode& form, size_t payload)
{
    const size_t symbols = form.ofdm_symbols(payload);
    std::vector<uint32_t> order(header_symbols);
    for (size_t turn = 0; turn < form.data_cells_per_symbol(); turn++) {
        for (size_t symbol = 0; symbol < symbols; symbol++) {
            const size_t data = (turn * form.cell_stride + symbol * form.symbol_stride) %
                                form.data_cells_per_symbol();
            const size_t pilots_below = (data + form.pilot_spacing - 1 - form.first_pilot(symbol)) /
                                        (form.pilot_spacing - 1);
            const auto cell =
                static_cast<uint32_t>(symbol * form.subcarriers + data + pilots_below);
            const size_t bit = turn * form.min_ofdm_symbols() + symbol;
            if (symbol < form.min_ofdm_symbols() && bit < header_symbols)
                order[bit] = cell;
            else
                order.push_back(cell);
        }
    }
    order.resize(header_symbols + payload);
    return order;
}

} // namespace gr::uep::phy::ofdm
