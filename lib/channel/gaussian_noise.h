// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/api.h>

#include <array>
#include <complex>
#include <cstdint>

namespace gr::uep
{

/// Seeded random bits and Gaussian noise with true tails (xoshiro256++ and a ziggurat).
///
/// The standard library's and Boost's distributions differ between versions, and GNU Radio's fast
/// source has no tails. Here a seed gives the same values everywhere, however calls are split.
class UEP_API gaussian_noise
{
public:
    /// Different `stream` numbers under one seed give independent sequences.
    explicit gaussian_noise(uint64_t seed, uint64_t stream = 0);

    /// out = in + complex noise of variance `n0`. `in` and `out` may be the same.
    void add(const std::complex<float>* in, std::complex<float>* out, size_t count, float n0);

    /// One real value of variance 1.
    float normal();

    /// One value from 0 to 1.
    double uniform() { return static_cast<double>(bits()) * 0x1p-64; }

    /// 64 uniform bits.
    uint64_t bits();

private:
    std::array<uint64_t, 4> d_state;
};

} // namespace gr::uep
