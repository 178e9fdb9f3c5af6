// SPDX-License-Identifier: GPL-3.0-or-later
// Fast approximations of exp and log for the demapper. Highway's own, which are accurate to the
// last bit for any argument, would halve its speed. Highway includes this file once for each
// target.
#if defined(UEP_FAST_MATH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef UEP_FAST_MATH_INL_H
#undef UEP_FAST_MATH_INL_H
#else
#define UEP_FAST_MATH_INL_H
#endif

#include "modem/likelihood_table.h"

#include <hwy/highway.h>

#include <cmath>

HWY_BEFORE_NAMESPACE();
namespace gr::uep::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
namespace
{

using floats = hn::CappedTag<float, likelihood_table::row_padding>;
using integers = hn::RebindToSigned<floats>;
using vector = hn::Vec<floats>;

/// 2^x for x <= 0, with an error of 4e-6. The result is at least 2^-40, which is negligible in a
/// sum.
HWY_INLINE vector power_of_two(vector x)
{
    const floats d;
    const auto rounder = hn::Set(d, 0x1.8p23f); // adding this leaves round(x) in the low bits
    x = hn::Max(x, hn::Set(d, -40.f));
    const auto whole = hn::Add(x, rounder);
    const auto rest = hn::Sub(x, hn::Sub(whole, rounder));
    auto power = hn::Set(d, 0.00958285f);
    for (const float coefficient : {0.05590643f, 0.24024099f, 0.69312419f, 1.f})
        power = hn::MulAdd(power, rest, hn::Set(d, coefficient));
    const hn::RebindToUnsigned<floats> u;
    return hn::BitCast(d, hn::Add(hn::BitCast(u, power), hn::ShiftLeft<23>(hn::BitCast(u, whole))));
}

/// ln(a / b), with an error of 1e-6, for positive numbers far from overflow and underflow.
HWY_INLINE vector log_ratio(vector a, vector b)
{
    const floats d;
    const integers i;
    const auto gap = hn::Sub(hn::BitCast(i, a), hn::BitCast(i, b));
    const auto octaves = hn::ShiftRight<23>(hn::Add(gap, hn::Set(i, 1 << 22)));
    b = hn::BitCast(d, hn::Add(hn::BitCast(i, b), hn::ShiftLeft<23>(octaves)));
    const auto z = hn::Div(hn::Sub(a, b), hn::Add(a, b)); // ln(a / b) = 2 atanh(z)
    auto series = hn::Set(d, 2.f / 7);
    for (const float coefficient : {2.f / 5, 2.f / 3, 2.f})
        series = hn::MulAdd(series, hn::Mul(z, z), hn::Set(d, coefficient));
    return hn::MulAdd(series, z, hn::Mul(hn::ConvertTo(d, octaves), hn::Set(d, float(M_LN2))));
}

} // namespace
} // namespace gr::uep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
