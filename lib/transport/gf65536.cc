// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/gf65536.h"

#include <isa-l/erasure_code.h>

#include <array>

// Only this file calls ISA-L, and the packet format does not depend on it. A file's repair takes
// blocks of thousands of packets to stay within a tenth of the ideal (see bench/files.py). ISA-L's
// own matrices stop at 256, so the longer code is built on its arithmetic. It has SIMD kernels for
// x86-64 and arm64 and the BSD-3-Clause licence, and Debian 12 and 13 and Ubuntu 22.04 package it.
// Reed-Solomon codes date from 1960, though StreamScale has sued users of ISA-L over US patents on
// accelerated erasure coding.
//
// The alternative is RaptorQ, from liblcrq (GPL-2 or GPL-3; 0.0.1 in Debian 12, 0.2.3 in 13). In
// Debian 12 it is too slow for 20 Mbit/s: 4.5 MB/s with blocks of 300 packets, and 1.1 with 900.
// Qualcomm's promise not to sue (IETF declaration 2554) covers only devices that implement all of
// RFC 6330 and no wide-area wireless standard.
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
