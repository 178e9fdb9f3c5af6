// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/gf65536.h"

#include <isa-l/erasure_code.h>

#include <array>

namespace gr::uep::gf65536
{

namespace
{

constexpr uint8_t z_constant = 0x20;
constexpr uint16_t generator = 0x0104;
constexpr size_t isal_table_size = 32; // for each coefficient

/// Multiplication by a z + b, as a matrix over GF(2^8) that acts on (high, low).
std::array<uint8_t, 4> matrix_of(uint16_t factor)
{
    const auto a = uint8_t(factor >> 8), b = uint8_t(factor);
    return {uint8_t(a ^ b), a, gf_mul(a, z_constant), b};
}

struct logarithm_tables {
    logarithm_tables()
    {
        const auto step = matrix_of(generator);
        uint16_t value = 1;
        for (uint32_t power = 0; power < order; power++) {
            exp[power] = value;
            log[value] = uint16_t(power);
            const auto high = uint8_t(value >> 8), low = uint8_t(value);
            value = uint16_t((gf_mul(step[0], high) ^ gf_mul(step[1], low)) << 8 |
                             (gf_mul(step[2], high) ^ gf_mul(step[3], low)));
        }
    }

    uint16_t log[order + 1] = {};
    uint16_t exp[order] = {};
};

const logarithm_tables& tables()
{
    static const logarithm_tables made;
    return made;
}

} // namespace

uint16_t log(uint16_t value) { return tables().log[value]; }

uint16_t exp(uint64_t power) { return tables().exp[power % order]; }

uint16_t multiply(uint16_t a, uint16_t b) { return a && b ? exp(uint32_t{log(a)} + log(b)) : 0; }

uint16_t inverse(uint16_t value) { return exp(order - log(value)); }

void add(planes sum, planes terms, size_t count)
{
    static auto one = [] {
        std::array<uint8_t, isal_table_size> table;
        uint8_t coefficient = 1;
        ec_init_tables(1, 1, &coefficient, table.data());
        return table;
    }();
    ec_encode_data_update(int(count), 1, 1, 0, one.data(), terms.high, &sum.high);
    ec_encode_data_update(int(count), 1, 1, 0, one.data(), terms.low, &sum.low);
}

void multiply_add(planes sum, uint16_t factor, planes terms, size_t count)
{
    auto matrix = matrix_of(factor);
    uint8_t table[4 * isal_table_size];
    ec_init_tables(2, 2, matrix.data(), table);
    uint8_t* sums[] = {sum.high, sum.low};
    ec_encode_data_update(int(count), 2, 2, 0, table, terms.high, sums);
    ec_encode_data_update(int(count), 2, 2, 1, table, terms.low, sums);
}

} // namespace gr::uep::gf65536
