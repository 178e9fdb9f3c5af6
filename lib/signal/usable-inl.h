// SPDX-License-Identifier: GPL-3.0-or-later
// Cleans samples on their way into the kernels. Highway includes this once for each target.
#if defined(UEP_USABLE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef UEP_USABLE_INL_H
#undef UEP_USABLE_INL_H
#else
#define UEP_USABLE_INL_H
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::uep::HWY_NAMESPACE
{

/// Replaces with 0 the values that are not finite, or that would overflow or underflow when squared
/// and summed.
template <typename Vector>
HWY_INLINE Vector usable(Vector v)
{
    namespace hn = hwy::HWY_NAMESPACE;
    const hn::DFromV<Vector> tag;
    const Vector size = hn::Abs(v);
    return hn::IfThenElseZero(
        hn::And(hn::Gt(size, hn::Set(tag, 1e-12f)), hn::Lt(size, hn::Set(tag, 1e9f))), v);
}

} // namespace gr::uep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
