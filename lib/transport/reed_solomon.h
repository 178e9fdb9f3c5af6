// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

namespace gr::uep
{

/// Encoder and erasure decoder of a Reed-Solomon code over GF(2^16): given a polynomial's values at
/// K points, it finds the values at others.
///
/// A value is a vector of elements: their high bytes, then their low bytes. The method is
/// Lagrange's formula in barycentric form, with its sums taken by the additive FFT of Lin, Chung
/// and Han ("Novel polynomial basis and its application to Reed-Solomon erasure codes", 2014), in
/// O(log K) steps for each element.
class reed_solomon
{
public:
    using reader = std::function<void(size_t index, uint8_t* value)>;
    using writer = std::function<void(size_t index, const uint8_t* value)>;

    /// \param known distinct points, ascending
    /// \param wanted other points, at least one. Time and memory go with the smallest aligned power
    ///        of two that holds them, or with `window`, a power of two, if that is larger.
    reed_solomon(std::vector<uint16_t> known, std::vector<uint16_t> wanted, size_t window);

    /// Reads the value at each known point, into zeroed bytes, and then writes that at each wanted
    /// one. `value_size` is even.
    void evaluate(size_t value_size, const reader& read, const writer& write) const;

private:
    std::vector<uint16_t> d_known;
    std::vector<uint16_t> d_wanted;
    std::vector<uint16_t> d_weights; // by known point: 1 / its distances to the others, multiplied
    std::vector<uint16_t> d_scales;  // by wanted point: its distances to the known, multiplied
    unsigned d_levels = 0;           // the window is 2^d_levels points
};

} // namespace gr::uep
