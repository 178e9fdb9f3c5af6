// SPDX-License-Identifier: GPL-3.0-or-later
// Quantises LLRs to the Viterbi decoder's 16-bit integers. Highway includes this file once for each
// target.
#if defined(UEP_VITERBI_INPUT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef UEP_VITERBI_INPUT_INL_H
#undef UEP_VITERBI_INPUT_INL_H
#else
#define UEP_VITERBI_INPUT_INL_H
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::uep::HWY_NAMESPACE
{
namespace
{

namespace hn = hwy::HWY_NAMESPACE;

// The decoder's arrays are rows of `lanes` values, one for each word.
constexpr size_t lanes = HWY_MIN(32, HWY_LANES(int16_t));
using lane_tag = hn::CappedTag<int16_t, lanes>;
using row = hn::Vec<lane_tag>;

/// The side of the square tiles, of words by values, in which the input is transposed into rows.
constexpr size_t tile = HWY_MIN(8, lanes);

/// Make the largest of every `group` log-likelihoods zero. A group is a multiple of 4.
void subtract_best(const float* llrs, size_t count, size_t group, float* HWY_RESTRICT relative)
{
    const hn::CappedTag<float, 4> d;
    for (size_t first = 0; first < count; first += group) {
        auto best = hn::LoadU(d, llrs + first);
        for (size_t i = hn::Lanes(d); i < group; i += hn::Lanes(d))
            best = hn::Max(best, hn::LoadU(d, llrs + first + i));
        best = hn::MaxOfLanes(d, best);
        for (size_t i = first; i < first + group; i += hn::Lanes(d))
            hn::StoreU(hn::Sub(hn::LoadU(d, llrs + i), best), d, relative + i);
    }
}

/// Roughly the geometric mean of the nonzero magnitudes, which a few outliers cannot spoil. It
/// averages the floats' bit patterns, which approximate their logarithms. As integers, those give
/// the same sum on every SIMD target.
float typical_magnitude(const float* llrs, size_t count)
{
    constexpr unsigned dropped = 20;
    uint32_t nonzero = 0;
    uint64_t sum = 0;
    for (size_t first = 0; first < count; first += size_t{1} << dropped) {
        const size_t last = std::min(count, first + (size_t{1} << dropped));
        uint32_t part = 0;
        for (size_t i = first; i < last; ++i) {
            uint32_t bits;
            std::memcpy(&bits, llrs + i, sizeof bits);
            bits = (bits & 0x7fffffffu) >> dropped;
            part += bits;
            nonzero += bits != 0;
        }
        sum += part;
    }
    const auto mean = static_cast<uint32_t>((sum << dropped) / std::max(nonzero, 1u));
    float magnitude;
    std::memcpy(&magnitude, &mean, sizeof magnitude);
    return std::clamp(magnitude, 1e-30f, 1e30f);
}

template <class D>
HWY_INLINE auto to_integers(D d, const float* llrs, float scale, float limit)
{
    const auto scaled = hn::Mul(hn::LoadU(d, llrs), hn::Set(d, scale));
    const auto clipped = hn::Min(hn::Max(scaled, hn::Set(d, -limit)), hn::Set(d, limit));
    return hn::DemoteTo(hn::Rebind<int16_t, D>(), hn::NearestInt(clipped));
}

/// Write the columns of a tile, whose rows are `stride` apart, to the decoder's rows.
HWY_INLINE void transpose(const int16_t* from, [[maybe_unused]] size_t stride, int16_t* rows)
{
#if HWY_TARGET == HWY_SCALAR
    *rows = *from;
#else
    const hn::FixedTag<int16_t, tile> d;
    // Three perfect shuffles of eight rows transpose them.
    hn::Vec<decltype(d)> now[tile], next[tile];
    for (size_t i = 0; i < tile; ++i)
        now[i] = hn::Load(d, from + i * stride);
    for (int round = 0; round < 3; ++round) {
        for (size_t i = 0; i < tile / 2; ++i) {
            next[2 * i] = hn::InterleaveLower(d, now[i], now[i + tile / 2]);
            next[2 * i + 1] = hn::InterleaveUpper(d, now[i], now[i + tile / 2]);
        }
        for (size_t i = 0; i < tile; ++i)
            now[i] = next[i];
    }
    for (size_t i = 0; i < tile; ++i)
        hn::Store(now[i], d, rows + i * lanes);
#endif
}

/// Scales `count` words (at most `tile`) to integers within +-`limit`, and writes each to its own
/// lane of `rows`. `rows` needs room for `values` rows, rounded up to a multiple of `tile`.
void quantise(const float* words, size_t values, size_t count, float limit, int16_t* rows)
{
    constexpr float headroom = 12; // the limit, in typical magnitudes
    float scales[tile];
    for (size_t w = 0; w < count; ++w)
        scales[w] = limit / (headroom * typical_magnitude(words + w * values, values));

    constexpr size_t run = 128;
    HWY_ALIGN int16_t integers[tile * run] = {};
    const hn::CappedTag<float, 16> wide;
    const hn::Rebind<int16_t, decltype(wide)> narrow;
    for (size_t first = 0; first < values; first += run) {
        const size_t size = std::min(run, values - first);
        for (size_t w = 0; w < count; ++w) {
            const float* llrs = words + w * values + first;
            int16_t* out = integers + w * run;
            size_t i = 0;
            for (; i + hn::Lanes(wide) <= size; i += hn::Lanes(wide))
                hn::StoreU(to_integers(wide, llrs + i, scales[w], limit), narrow, out + i);
            for (const hn::CappedTag<float, 1> one; i < size; ++i)
                out[i] = hn::GetLane(to_integers(one, llrs + i, scales[w], limit));
        }
        for (size_t i = 0; i < size; i += tile)
            transpose(integers + i, run, rows + (first + i) * lanes);
    }
}

} // namespace
} // namespace gr::uep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
