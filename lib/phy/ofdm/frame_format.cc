// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/ofdm/frame_format.h"

#include "phy/frame/scrambler.h"

namespace gr::uep::phy::ofdm
{

planar_in row_rotations(const mode& form, size_t row)
{
    constexpr size_t period = size_t{1} << 18;
    static const planar_buffer rotations = [] {
        planar_buffer turns(period);
        write_scrambler(turns.data(), period);
        return turns;
    }();
    return rotations.data() + row * form.carriers % period;
}

std::vector<uint32_t> cell_order(const mode& form, size_t payload)
{
    const size_t rows = form.rows(payload);
    std::vector<uint32_t> order(header_symbols);
    for (size_t turn = 0; turn < form.row_data(); turn++) {
        for (size_t row = 0; row < rows; row++) {
            const size_t data = (turn * form.cell_stride + row * form.row_stride) % form.row_data();
            const size_t pilots_below =
                (data + form.pilot_spacing - 1 - form.first_pilot(row)) / (form.pilot_spacing - 1);
            const auto cell = static_cast<uint32_t>(row * form.carriers + data + pilots_below);
            const size_t bit = turn * form.header_rows() + row;
            if (row < form.header_rows() && bit < header_symbols)
                order[bit] = cell;
            else
                order.push_back(cell);
        }
    }
    order.resize(header_symbols + payload);
    return order;
}

} // namespace gr::uep::phy::ofdm
