// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/gaussian_noise.h"

#include "util/split_mix.h"

#include <cmath>

namespace gr::uep
{
namespace
{

using state = std::array<uint64_t, 4>;

uint64_t rotate_left(uint64_t value, int places)
{
    return value << places | value >> (64 - places);
}

/// Blackman and Vigna's xoshiro256++.
inline uint64_t next_bits(state& s)
{
    const uint64_t result = rotate_left(s[0] + s[3], 23) + s[0], shifted = s[1] << 17;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = rotate_left(s[3], 45);
    return result;
}

/// In (0, 1], in steps of 2^-53.
double next_uniform(state& s) { return static_cast<double>((next_bits(s) >> 11) + 1) * 0x1p-53; }

double density(double x) { return std::exp(-x * x / 2); }

/// Marsaglia and Tsang's ziggurat: strips of equal area that cover the density.
struct ziggurat {
    static constexpr size_t strips = 256;
    static constexpr double tail_start = 3.6541528853610088;

    ziggurat()
    {
        const double tail = std::sqrt(M_PI / 2) * std::erfc(tail_start / M_SQRT2);
        const double area = tail_start * density(tail_start) + tail;
        width[0] = area / density(tail_start);
        width[1] = tail_start;
        for (size_t i = 2; i < strips; i++)
            width[i] = std::sqrt(-2 * std::log(area / width[i - 1] + density(width[i - 1])));
        for (size_t i = 0; i <= strips; i++)
            height[i] = density(width[i]);
    }

    double width[strips + 1] = {};
    double height[strips + 1] = {};
};

const ziggurat shape;

/// The ziggurat's slow path, for a draw in a strip's wedge or in the tail. Returns whether it is
/// accepted.
[[gnu::noinline]] bool accept_outlier(state& s, size_t strip, double& x)
{
    if (strip > 0) {
        const double low = shape.height[strip], high = shape.height[strip + 1];
        return low + next_uniform(s) * (high - low) < density(x);
    }
    double beyond;
    do
        beyond = -std::log(next_uniform(s)) / ziggurat::tail_start;
    while (-2 * std::log(next_uniform(s)) < beyond * beyond);
    x = std::copysign(ziggurat::tail_start + beyond, x);
    return true;
}

inline float next_normal(state& s)
{
    for (;;) {
        const uint64_t bits = next_bits(s);
        const size_t strip = bits % ziggurat::strips;
        const double x =
            static_cast<double>(static_cast<int64_t>(bits) >> 11) * 0x1p-52 * shape.width[strip];
        if (__builtin_expect(std::fabs(x) < shape.width[strip + 1], true))
            return static_cast<float>(x);
        // Copies, so that the usual path keeps everything in registers.
        state copy = s;
        double outlier = x;
        const bool accepted = accept_outlier(copy, strip, outlier);
        s = copy;
        if (accepted)
            return static_cast<float>(outlier);
    }
}

} // namespace

gaussian_noise::gaussian_noise(uint64_t seed, uint64_t stream)
{
    uint64_t counter = split_mix(seed) ^ stream;
    counter = split_mix(counter);
    for (uint64_t& word : d_state)
        word = split_mix(counter);
}

void gaussian_noise::add(const std::complex<float>* in, std::complex<float>* out, size_t count,
                         float n0)
{
    const float deviation = std::sqrt(n0 / 2);
    const auto* from = reinterpret_cast<const float*>(in);
    auto* to = reinterpret_cast<float*>(out);
    state s = d_state;
    for (size_t i = 0; i < 2 * count; i++)
        to[i] = from[i] + deviation * next_normal(s);
    d_state = s;
}

float gaussian_noise::normal() { return next_normal(d_state); }

uint64_t gaussian_noise::bits() { return next_bits(d_state); }

} // namespace gr::uep
