// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/binary_matrix.h"

#include <algorithm>

namespace gr::uep
{

void add_row(std::vector<uint8_t>& to, const std::vector<uint8_t>& from)
{
    std::transform(to.begin(), to.end(), from.begin(), to.begin(),
                   [](uint8_t a, uint8_t b) -> uint8_t { return a ^ b; });
}

std::vector<size_t> row_reduce(binary_matrix& rows, size_t columns)
{
    std::vector<size_t> pivots;
    for (size_t column = 0; column < columns && pivots.size() < rows.size(); column++) {
        const auto next = rows.begin() + pivots.size();
        const auto found = std::find_if(next, rows.end(), [=](auto& row) { return row[column]; });
        if (found == rows.end())
            continue;
        std::iter_swap(next, found);
        for (auto& row : rows)
            if (&row != &*next && row[column])
                add_row(row, *next);
        pivots.push_back(column);
    }
    return pivots;
}

linear_map::linear_map(const binary_matrix& rows, size_t columns)
    : d_rows(rows.size()), d_columns(columns), d_words((columns + 63) / 64)
{
    const size_t bytes = (d_rows + 7) / 8;
    d_tables.assign(d_words * bytes * 256, 0);
    std::vector<uint64_t> packed(d_words);
    for (size_t row = 0; row < d_rows; row++) {
        pack_bits(rows[row].data(), reinterpret_cast<uint8_t*>(packed.data()), columns);
        for (size_t word = 0; word < d_words; word++) {
            uint64_t* table = &d_tables[(word * bytes + row / 8) * 256];
            for (unsigned value = 0; value < 256; value++)
                if (value & (0x80 >> row % 8))
                    table[value] ^= packed[word];
        }
    }
}

void linear_map::multiply_unpacked(const uint8_t* bits, uint8_t* products, size_t count) const
{
    std::vector<uint64_t> packed(d_words);
    for (size_t i = 0; i < count; i++) {
        multiply(bits + i * d_rows, packed.data());
        unpack_bits(reinterpret_cast<uint8_t*>(packed.data()), products + i * d_columns, d_columns);
    }
}

} // namespace gr::uep
