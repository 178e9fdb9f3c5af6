// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

// GF(2^16), as the quadratic extension of ISA-L's GF(2^8), so that ISA-L's SIMD kernels do the work
// on data. The number 256 a + b stands for a z + b, where z^2 = z + 0x20. Addition is XOR.
namespace gr::uep::gf65536
{

constexpr uint32_t order = 65535; ///< of the multiplicative group

/// The logarithm of 0 is given as 0, so that a sum of logarithms leaves zero factors out.
uint16_t log(uint16_t value);
uint16_t exp(uint64_t power);

uint16_t multiply(uint16_t a, uint16_t b);
uint16_t inverse(uint16_t value);

/// A vector of field elements, whose high bytes and low bytes are in separate arrays.
struct planes {
    uint8_t* high;
    uint8_t* low;

    planes operator+(size_t count) const { return {high + count, low + count}; }
};

/// sum += terms
void add(planes sum, planes terms, size_t count);

/// sum += factor * terms
void multiply_add(planes sum, uint16_t factor, planes terms, size_t count);

} // namespace gr::uep::gf65536
