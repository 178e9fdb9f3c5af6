// SPDX-License-Identifier: GPL-3.0-or-later
// Complex arithmetic for kernels. Highway includes this once for each target.
#if defined(UEP_COMPLEX_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef UEP_COMPLEX_LANES_INL_H
#undef UEP_COMPLEX_LANES_INL_H
#else
#define UEP_COMPLEX_LANES_INL_H
#endif

#include <hwy/highway.h>

#include <complex>

HWY_BEFORE_NAMESPACE();
namespace gr::uep::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

/// A vector of complex numbers.
template <typename Tag>
struct complex_lanes {
    using real = hn::TFromD<Tag>;
    hn::Vec<Tag> re, im;

    static HWY_INLINE complex_lanes load(const real* re, const real* im)
    {
        return {hn::LoadU(Tag(), re), hn::LoadU(Tag(), im)};
    }
    static HWY_INLINE complex_lanes all(std::complex<real> value)
    {
        return {hn::Set(Tag(), value.real()), hn::Set(Tag(), value.imag())};
    }
    HWY_INLINE void store(real* to_re, real* to_im) const
    {
        hn::StoreU(re, Tag(), to_re);
        hn::StoreU(im, Tag(), to_im);
    }
    HWY_INLINE complex_lanes conjugate() const { return {re, hn::Neg(im)}; }
    HWY_INLINE hn::Vec<Tag> power() const { return hn::MulAdd(re, re, hn::Mul(im, im)); }

    /// This plus a * b.
    HWY_INLINE complex_lanes plus(const complex_lanes& a, const complex_lanes& b) const
    {
        return {hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, re)),
                hn::MulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, im))};
    }
};

} // namespace gr::uep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
