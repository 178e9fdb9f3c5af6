// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/bits.h"

#include <vector>

namespace gr::uep
{

/// Rows of equal length over GF(2), one bit per byte.
using binary_matrix = std::vector<std::vector<uint8_t>>;

void add_row(std::vector<uint8_t>& to, const std::vector<uint8_t>& from);

/// Brings the first `columns` columns to reduced echelon form; returns each row's pivot column.
std::vector<size_t> row_reduce(binary_matrix& rows, size_t columns);

/// Multiplies bit vectors by a fixed matrix over GF(2), with one table lookup per 8 bits of the
/// vector.
class linear_map
{
public:
    linear_map() = default;
    linear_map(const binary_matrix& rows, size_t columns);

    /// The number of 64-bit words in a product. It holds the result as packed bytes, then zeros.
    size_t product_words() const { return d_words; }

    /// `bits` has one bit per byte. Returns whether the product is nonzero.
    bool multiply(const uint8_t* bits, uint64_t* product) const
    {
        uint64_t any = 0;
        const uint64_t* table = d_tables.data();
        for (size_t word = 0; word < d_words; word++) {
            uint64_t sum = 0;
            size_t row = 0;
            for (; row + 8 <= d_rows; row += 8, table += 256)
                sum ^= table[pack_byte(bits + row)];
            if (row < d_rows) {
                sum ^= table[pack_partial_byte(bits + row, d_rows - row)];
                table += 256;
            }
            any |= product[word] = sum;
        }
        return any != 0;
    }

    /// `count` vectors in and as many products out, all one bit per byte.
    void multiply_unpacked(const uint8_t* bits, uint8_t* products, size_t count) const;

private:
    size_t d_rows = 0;
    size_t d_columns = 0;
    size_t d_words = 0;
    std::vector<uint64_t> d_tables; // by product word, byte of the vector, and that byte's value
};

} // namespace gr::uep
