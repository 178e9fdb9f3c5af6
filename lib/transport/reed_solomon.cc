// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/reed_solomon.h"

#include "transport/gf65536.h"

#include <algorithm>

namespace gr::uep
{

namespace
{

namespace gf = gf65536;
constexpr unsigned field_bits = 16;

/// For each j, the polynomial whose roots are the points below 2^j, scaled to be 1 at the point
/// 2^j. It is linear over GF(2), so its values at the powers of two give all others.
struct subspace_polynomials {
    subspace_polynomials()
    {
        uint16_t monic[field_bits], monic_slope = 1;
        for (unsigned bit = 0; bit < field_bits; bit++)
            monic[bit] = uint16_t(1 << bit);
        for (unsigned j = 0; j < field_bits; j++) {
            const uint16_t pivot = monic[j];
            slope[j] = gf::multiply(monic_slope, gf::inverse(pivot));
            monic_slope = gf::multiply(monic_slope, pivot);
            for (unsigned bit = 0; bit < field_bits; bit++) {
                values[j][bit] = gf::multiply(monic[bit], gf::inverse(pivot));
                monic[bit] = gf::multiply(monic[bit], monic[bit] ^ pivot);
            }
        }
    }

    uint16_t at(unsigned j, size_t point) const
    {
        uint16_t sum = 0;
        for (unsigned bit = j; point >> bit; bit++)
            sum ^= point >> bit & 1 ? values[j][bit] : 0;
        return sum;
    }

    uint16_t values[field_bits][field_bits];
    uint16_t slope[field_bits]; // the derivative, which is constant
};

const subspace_polynomials& subspaces()
{
    static const subspace_polynomials made;
    return made;
}

/// The values of a polynomial in an aligned window of points, or its coefficients.
class window_buffer
{
public:
    window_buffer(unsigned levels, size_t width)
        : d_levels(levels), d_width(width), d_bytes(2 * width << levels)
    {
    }

    void clear() { std::fill(d_bytes.begin(), d_bytes.end(), 0); }

    gf::planes row(size_t index)
    {
        return gf::planes{d_bytes.data(), d_bytes.data() + d_bytes.size() / 2} + index * d_width;
    }

    /// The FFT, in the window that starts at the point `first`.
    void to_values(size_t first) { to_values(first, 0, d_levels); }
    void to_coefficients(size_t first) { to_coefficients(first, 0, d_levels); }

    void add_derivative(window_buffer& other)
    {
        for (unsigned j = 0; j < d_levels; j++)
            for (size_t half = size_t{1} << j, start = 0; start >> d_levels == 0; start += 2 * half)
                gf::multiply_add(row(start), subspaces().slope[j], other.row(start + half),
                                 half * d_width);
    }

private:
    // Recursion keeps the small transforms in the cache.
    void to_values(size_t first, size_t start, unsigned levels)
    {
        if (levels-- == 0)
            return;
        const size_t half = size_t{1} << levels, count = half * d_width;
        gf::multiply_add(row(start), subspaces().at(levels, first + start), row(start + half),
                         count);
        gf::add(row(start + half), row(start), count);
        to_values(first, start, levels);
        to_values(first, start + half, levels);
    }

    void to_coefficients(size_t first, size_t start, unsigned levels)
    {
        if (levels-- == 0)
            return;
        const size_t half = size_t{1} << levels, count = half * d_width;
        to_coefficients(first, start, levels);
        to_coefficients(first, start + half, levels);
        gf::add(row(start + half), row(start), count);
        gf::multiply_add(row(start), subspaces().at(levels, first + start), row(start + half),
                         count);
    }

    unsigned d_levels;
    size_t d_width;
    std::vector<uint8_t> d_bytes;
};

void walsh_hadamard(std::vector<uint64_t>& values)
{
    for (size_t half = 1; half < values.size(); half *= 2)
        for (size_t start = 0; start < values.size(); start += 2 * half)
            for (size_t i = start; i < start + half; i++) {
                const uint64_t a = values[i], b = values[i + half];
                values[i] = a + b;
                values[i + half] = a - b;
            }
}

/// For each point x up to `last`, the logarithm of the product of (x - q) over the known points q
/// other than x. Subtraction is XOR, so this is a dyadic convolution, which the Walsh-Hadamard
/// transform computes.
std::vector<uint64_t> log_distance_products(const std::vector<uint16_t>& known, uint16_t last)
{
    unsigned bits = 0;
    while (last >> bits)
        bits++;
    std::vector<uint64_t> sums(size_t{1} << bits), logarithms(sums.size());
    for (const uint16_t point : known)
        sums[point] = 1;
    for (size_t i = 0; i < sums.size(); i++)
        logarithms[i] = gf::log(uint16_t(i));
    walsh_hadamard(sums);
    walsh_hadamard(logarithms);
    for (size_t i = 0; i < sums.size(); i++)
        sums[i] *= logarithms[i];
    walsh_hadamard(sums);
    for (uint64_t& sum : sums)
        sum >>= bits;
    return sums;
}

} // namespace

reed_solomon::reed_solomon(std::vector<uint16_t> known, std::vector<uint16_t> wanted, size_t window)
    : d_known(std::move(known)), d_wanted(std::move(wanted))
{
    const auto [lowest, highest] = std::minmax_element(d_wanted.begin(), d_wanted.end());
    while (((*lowest ^ *highest) | (window - 1)) >> d_levels)
        d_levels++;
    const auto logarithms = log_distance_products(d_known, std::max(d_known.back(), *highest));
    for (const uint16_t point : d_known)
        d_weights.push_back(gf::inverse(gf::exp(logarithms[point])));
    for (const uint16_t point : d_wanted)
        d_scales.push_back(gf::exp(logarithms[point]));
}

// The barycentric formula: the value at x is scale(x) times the sum of weight(p) value(p) / (x - p)
// over the known points p. The terms of one window sum to Q(x) s' / s(x - p), where Q interpolates
// their numerators, and s is the subspace polynomial, which is constant within each window. In x's
// own window that is 0 / 0, and equals Q'(x).
void reed_solomon::evaluate(size_t value_size, const reader& read, const writer& write) const
{
    const size_t width = value_size / 2, within = (size_t{1} << d_levels) - 1;
    const size_t home = d_wanted.front() & ~within;
    window_buffer sum(d_levels, width), terms(d_levels, width);
    std::vector<uint8_t> bytes(value_size);
    const gf::planes value{bytes.data(), bytes.data() + width};

    for (size_t i = 0; i < d_known.size();) {
        const size_t first = d_known[i] & ~within;
        terms.clear();
        for (; i < d_known.size() && (d_known[i] & ~within) == first; i++) {
            std::fill(bytes.begin(), bytes.end(), 0);
            read(i, bytes.data());
            gf::multiply_add(terms.row(d_known[i] & within), d_weights[i], value, width);
        }
        terms.to_coefficients(first);
        if (first == home) {
            sum.add_derivative(terms);
        } else {
            const uint16_t factor = gf::multiply(
                subspaces().slope[d_levels], gf::inverse(subspaces().at(d_levels, first ^ home)));
            gf::multiply_add(sum.row(0), factor, terms.row(0), width << d_levels);
        }
    }
    sum.to_values(home);
    for (size_t i = 0; i < d_wanted.size(); i++) {
        std::fill(bytes.begin(), bytes.end(), 0);
        gf::multiply_add(value, d_scales[i], sum.row(d_wanted[i] & within), width);
        write(i, bytes.data());
    }
}

} // namespace gr::uep
