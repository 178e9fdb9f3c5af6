// SPDX-License-Identifier: GPL-3.0-or-later
#include "signal/polyphase.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "signal/polyphase.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::uep::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
namespace
{

constexpr hn::CappedTag<float, max_lanes> d;
using vector = decltype(hn::Zero(d));

// The sums of neighbouring lanes, first of `low` and then of `high`.
HWY_INLINE vector fold(vector low, vector high)
{
#if HWY_TARGET == HWY_SCALAR
    return hn::Add(low, high);
#else
    return hn::Add(hn::ConcatEven(d, high, low), hn::ConcatOdd(d, high, low));
#endif
}

// Partly adds up the lanes of four outputs' accumulators, into one vector; fold_fours() completes
// the sums. With AVX2 it stays within each half of the vector, where shuffles are much cheaper.
HWY_INLINE vector fold_four(vector a, vector b, vector c, vector e)
{
#if HWY_TARGET == HWY_AVX2
    const auto zip = [](vector x, vector y) HWY_ATTR {
        return hn::Add(hn::InterleaveLower(d, x, y), hn::InterleaveUpper(d, x, y));
    };
    const hn::CappedTag<double, max_lanes / 2> pairs;
    const auto low = hn::BitCast(pairs, zip(a, b)), high = hn::BitCast(pairs, zip(c, e));
    return hn::Add(hn::BitCast(d, hn::InterleaveLower(pairs, low, high)),
                   hn::BitCast(d, hn::InterleaveUpper(pairs, low, high)));
#else
    return fold(fold(a, b), fold(c, e));
#endif
}

HWY_INLINE vector fold_fours(vector low, vector high)
{
#if HWY_TARGET == HWY_AVX2
    return hn::Add(hn::ConcatLowerLower(d, high, low), hn::ConcatUpperUpper(d, high, low));
#else
    return fold(low, high);
#endif
}

struct polyphase_job {
    polyphase_taps taps;
    planar_in in;
    uint64_t step;
    uint64_t last; // the lanes of a last partial vector repeat this position
};

// The taps and the input of one output.
struct window {
    const float* row;
    size_t first;

    HWY_INLINE window(const polyphase_job& job, uint64_t position)
    {
        position = std::min(position, job.last);
        const uint64_t phase = ((position & 0xffffffff) * job.taps.phases + 0x80000000) >> 32;
        row = job.taps.rows + phase * job.taps.stride;
        first = position >> 32;
    }

    HWY_INLINE vector taps(size_t k) const { return hn::LoadU(d, row + k); }

    HWY_INLINE void add_products(vector tap, planar_in in, size_t k, vector& re, vector& im) const
    {
        re = hn::MulAdd(tap, hn::LoadU(d, in.re + k + first), re);
        im = hn::MulAdd(tap, hn::LoadU(d, in.im + k + first), im);
    }
};

// Computes `outputs` consecutive outputs, and leaves each as partial sums in (lanes / `outputs`)
// lanes. Reducing many accumulators together is far cheaper than summing the lanes of each.
template <size_t outputs>
HWY_INLINE void filter_outputs(const polyphase_job& job, uint64_t position, vector& re, vector& im)
{
    re = im = hn::Zero(d);
    if constexpr (outputs == 1) {
        const window only(job, position);
        for (size_t k = 0; k < job.taps.length; k += hn::Lanes(d))
            only.add_products(only.taps(k), job.in, k, re, im);
    } else if constexpr (outputs == 4) {
        const window w0(job, position), w1(job, position + job.step);
        const window w2(job, position + 2 * job.step), w3(job, position + 3 * job.step);
        vector re1 = re, re2 = re, re3 = re, im1 = im, im2 = im, im3 = im;
        const auto add_all = [&](bool same_taps) HWY_ATTR {
            for (size_t k = 0; k < job.taps.length; k += hn::Lanes(d)) {
                const vector shared = w0.taps(k);
                w0.add_products(shared, job.in, k, re, im);
                w1.add_products(same_taps ? shared : w1.taps(k), job.in, k, re1, im1);
                w2.add_products(same_taps ? shared : w2.taps(k), job.in, k, re2, im2);
                w3.add_products(same_taps ? shared : w3.taps(k), job.in, k, re3, im3);
            }
        };
        // Loads limit the speed. If the step is nearly a whole number of samples, all four outputs
        // mostly have the same taps, which are then loaded once.
        if (w0.row == w1.row && w0.row == w2.row && w0.row == w3.row)
            add_all(true);
        else
            add_all(false);
        re = fold_four(re, re1, re2, re3);
        im = fold_four(im, im1, im2, im3);
    } else {
        vector later_re, later_im;
        filter_outputs<outputs / 2>(job, position, re, im);
        filter_outputs<outputs / 2>(job, position + outputs / 2 * job.step, later_re, later_im);
        re = fold_fours(re, later_re);
        im = fold_fours(im, later_im);
    }
}

void filter_polyphase(const polyphase_taps& taps, planar_in in, uint64_t position, uint64_t step,
                      planar_out out, size_t count)
{
    const polyphase_job job{taps, in, step, position + (count - 1) * step};
    const size_t lanes = hn::Lanes(d);
    for (size_t i = 0; i < count; i += lanes, position += lanes * step) {
        vector re, im;
        if (lanes == 16)
            filter_outputs<16>(job, position, re, im);
        else if (lanes == 8)
            filter_outputs<8>(job, position, re, im);
        else if (lanes == 4)
            filter_outputs<4>(job, position, re, im);
        else
            filter_outputs<1>(job, position, re, im);
        hn::StoreU(re, d, out.re + i);
        hn::StoreU(im, d, out.im + i);
    }
}

} // namespace
} // namespace gr::uep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::uep
{

HWY_EXPORT(filter_polyphase);

void filter_polyphase(const polyphase_taps& taps, planar_in in, uint64_t position, uint64_t step,
                      planar_out out, size_t count)
{
    HWY_DYNAMIC_DISPATCH(filter_polyphase)(taps, in, position, step, out, count);
}

} // namespace gr::uep
#endif
