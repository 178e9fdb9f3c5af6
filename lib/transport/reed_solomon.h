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

    /// \param known the distinct points at which the values are known, ascending
    /// \param wanted other points, at least one
    /// \param window a power of two. The FFTs work on aligned ranges of points of this size, or of
    ///     the smallest size that holds all of `wanted` if that is larger. Time and memory grow
    ///     with that size.
    reed_solomon(std::vector<uint16_t> known, std::vector<uint16_t> wanted, size_t window);

    /// Calls `read` for the value at each known point, to be written into zeroed bytes, and then
    /// `write` with the value at each wanted point. `value_size` is in bytes, and even.
    void evaluate(size_t value_size, const reader& read, const writer& write) const;

private:
    std::vector<uint16_t> d_known;
    std::vector<uint16_t> d_wanted;
    std::vector<uint16_t> d_weights; // for known p: 1 / product of (p - q), over known q != p
    std::vector<uint16_t> d_scales;  // for wanted x: the product of (x - q), over known q
    unsigned d_levels = 0;           // the window is 2^d_levels points
};

} // namespace gr::uep
