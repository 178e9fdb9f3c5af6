// SPDX-License-Identifier: GPL-3.0-or-later
#include "signal/varying_filter.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "signal/varying_filter.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "signal/complex_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::uep::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
namespace
{

constexpr hn::CappedTag<float, max_lanes> d;
using vector = decltype(hn::Zero(d));
using complex_vector = complex_lanes<hn::CappedTag<float, max_lanes>>;

// The accumulators of one vector of outputs. The taps' gains and slopes are applied as two separate
// filters, and combined in store().
template <bool varying>
struct sums {
    complex_vector gains, slopes;

    HWY_INLINE sums() : gains(complex_vector::all(0)), slopes(gains) {}

    HWY_INLINE void add(const varying_tap& tap, planar_in in)
    {
        const auto values = complex_vector::load(in.re + tap.offset, in.im + tap.offset);
        gains = gains.plus(values, complex_vector::all(tap.gain));
        if constexpr (varying)
            slopes = slopes.plus(values, complex_vector::all(tap.slope));
    }

    HWY_INLINE void store(size_t time, planar_out out) const
    {
        const vector times = hn::Add(hn::Iota(d, 0), hn::Set(d, static_cast<float>(time)));
        hn::StoreU(hn::MulAdd(times, slopes.re, gains.re), d, out.re);
        hn::StoreU(hn::MulAdd(times, slopes.im, gains.im), d, out.im);
    }
};

template <bool varying>
HWY_INLINE void filter_taps(const std::vector<varying_tap>& taps, size_t start, planar_in in,
                            planar_out out, size_t count)
{
    const size_t lanes = hn::Lanes(d);
    // Two vectors at a time hide the latency of the additions.
    for (size_t i = 0; i < count; i += 2 * lanes) {
        sums<varying> first, second;
        for (const varying_tap& tap : taps) {
            first.add(tap, in + i);
            second.add(tap, in + (i + lanes));
        }
        first.store(start + i, out + i);
        second.store(start + i + lanes, out + (i + lanes));
    }
}

void filter_steady(const std::vector<varying_tap>& taps, planar_in in, planar_out out, size_t count)
{
    filter_taps<false>(taps, 0, in, out, count);
}

void filter_varying(const std::vector<varying_tap>& taps, size_t start, planar_in in,
                    planar_out out, size_t count)
{
    filter_taps<true>(taps, start, in, out, count);
}

} // namespace
} // namespace gr::uep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::uep
{

HWY_EXPORT(filter_steady);
HWY_EXPORT(filter_varying);

void filter_steady(const std::vector<varying_tap>& taps, planar_in in, planar_out out, size_t count)
{
    HWY_DYNAMIC_DISPATCH(filter_steady)(taps, in, out, count);
}

void filter_varying(const std::vector<varying_tap>& taps, size_t start, planar_in in,
                    planar_out out, size_t count)
{
    HWY_DYNAMIC_DISPATCH(filter_varying)(taps, start, in, out, count);
}

} // namespace gr::uep
#endif
