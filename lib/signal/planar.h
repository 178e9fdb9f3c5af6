// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <complex>
#include <vector>

namespace gr::uep
{

using sample = std::complex<float>;

constexpr double pi = 3.14159265358979323846;

inline sample phasor(double radians) { return sample(std::polar(1.0, radians)); }

/// a * b. std::complex's operator checks each product for NaN, which keeps the compiler from
/// vectorising.
template <typename Float>
inline std::complex<Float> times(std::complex<Float> a, std::complex<Float> b)
{
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// A pointer to *planar* complex values, whose real and imaginary parts lie in separate arrays.
/// That layout suits SIMD.
template <typename Float>
struct planar_pointer {
    Float* re;
    Float* im;

    planar_pointer operator+(ptrdiff_t offset) const { return {re + offset, im + offset}; }
    planar_pointer operator-(ptrdiff_t offset) const { return {re - offset, im - offset}; }
    sample operator[](ptrdiff_t index) const { return {re[index], im[index]}; }
    operator planar_pointer<const float>() const { return {re, im}; }

    void set(ptrdiff_t index, sample value) const
    {
        re[index] = value.real();
        im[index] = value.imag();
    }
    void clear(size_t count) const
    {
        std::fill_n(re, count, 0.f);
        std::fill_n(im, count, 0.f);
    }
};

using planar_in = planar_pointer<const float>;
using planar_out = planar_pointer<float>;

/// A queue of planar values. Spare room follows them, so kernels need no loop for a last partial
/// vector: they may read and write up to `slack` values too many.
class planar_buffer
{
public:
    static constexpr size_t slack = 64;

    explicit planar_buffer(size_t size = 0) { resize(size); }

    size_t size() const { return d_size; }
    planar_out data() { return {d_re.data() + d_first, d_im.data() + d_first}; }
    planar_in data() const { return {d_re.data() + d_first, d_im.data() + d_first}; }

    /// Values beyond the old size are unspecified.
    void resize(size_t size)
    {
        if (d_first + size + slack > d_re.size() && d_first > 0) {
            std::copy_n(d_re.begin() + d_first, d_size, d_re.begin());
            std::copy_n(d_im.begin() + d_first, d_size, d_im.begin());
            d_first = 0;
            // Grow too if the queue is fairly full, or it would soon have to be moved again.
            if (3 * size > d_re.size())
                reserve(4 * size);
        }
        if (size + slack > d_re.size())
            reserve(size + size / 2);
        d_size = size;
    }

    /// Makes room for `count` more values and points at it.
    planar_out extend(size_t count)
    {
        resize(d_size + count);
        return data() + (d_size - count);
    }

    void drop_front(size_t count)
    {
        d_first += count;
        d_size -= count;
    }

private:
    void reserve(size_t size)
    {
        d_re.resize(size + slack);
        d_im.resize(size + slack);
    }

    std::vector<float> d_re;
    std::vector<float> d_im;
    size_t d_first = 0;
    size_t d_size = 0;
};

} // namespace gr::uep
