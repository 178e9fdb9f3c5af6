// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/ofdm/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/ofdm/kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "signal/complex_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::uep::phy::ofdm::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
namespace
{

constexpr hn::CappedTag<float, 16> floats;
constexpr hn::CappedTag<double, 8> doubles;

using gr::uep::HWY_NAMESPACE::complex_lanes;
using narrow = complex_lanes<hn::CappedTag<float, 16>>;
using wide = complex_lanes<hn::CappedTag<double, 8>>;

HWY_INLINE narrow load(planar_in in) { return narrow::load(in.re, in.im); }

HWY_INLINE wide load(const padded_vector& in, ptrdiff_t at)
{
    return wide::load(in.re() + at, in.im() + at);
}

void add_products(planar_in a, planar_in b, planar_out out, size_t count)
{
    for (size_t i = 0; i < count; i += hn::Lanes(floats))
        load(out + i).plus(load(a + i), load(b + i).conjugate()).store(out.re + i, out.im + i);
}

void equalize(const symbol_model& model, planar_in in, sample* out, float* snr, size_t count)
{
    // Below this signal-to-noise ratio the divisor is held constant, so that a cell in a null is
    // not amplified without bound.
    const auto least_snr = hn::Set(floats, 1e-6f);
    const narrow zero = narrow::all(0);
    for (size_t i = 0; i < count; i += hn::Lanes(floats)) {
        narrow gain = zero;
        for (size_t k = 0; k < model.term_count; k++) {
            const narrow term = load(model.terms + (k * count + i));
            const auto weight = hn::Set(floats, model.weights[k]);
            gain = {hn::MulAdd(weight, term.re, gain.re), hn::MulAdd(weight, term.im, gain.im)};
        }
        gain = zero.plus(gain, narrow::all(model.common_phase));
        const auto noise = hn::Add(hn::LoadU(floats, model.subcarrier_noise + i),
                                   hn::Set(floats, model.symbol_noise));
        const auto power = hn::Max(gain.power(), hn::Mul(noise, least_snr));
        const auto scale = hn::Div(hn::Set(floats, 1.f), power);
        const narrow matched = zero.plus(load(in + i), gain.conjugate());
        hn::StoreInterleaved2(hn::Mul(matched.re, scale), hn::Mul(matched.im, scale), floats,
                              reinterpret_cast<float*>(out + i));
        hn::StoreU(hn::Div(power, noise), floats, snr + i);
    }
}

void convolve(const padded_vector& a, const padded_vector& b, padded_vector& out)
{
    // Four vectors at a time hide the latency of the additions.
    const auto lanes = static_cast<ptrdiff_t>(hn::Lanes(doubles));
    for (ptrdiff_t i = 0; i < static_cast<ptrdiff_t>(out.size); i += 4 * lanes) {
        wide sums[4] = {wide::all(0), wide::all(0), wide::all(0), wide::all(0)};
        for (ptrdiff_t k = 0; k < i + 4 * lanes; k++) {
            const wide tap = wide::all(a[k]);
            for (ptrdiff_t part = 0; part < 4; part++)
                sums[part] = sums[part].plus(tap, load(b, i + part * lanes - k));
        }
        for (ptrdiff_t part = 0; part < 4; part++)
            sums[part].store(out.re() + i + part * lanes, out.im() + i + part * lanes);
    }
}

double durbin(const padded_vector& reversed, padded_vector& forward, padded_vector& backward)
{
    // The forward filter grows at its end, and the backward one at its start.
    const size_t last = reversed.size - 1;
    for (padded_vector* filter : {&forward, &backward}) {
        std::fill_n(filter->re(), filter->size, 0);
        std::fill_n(filter->im(), filter->size, 0);
    }
    forward.set(0, 1);
    backward.set(last, 1);
    double error = reversed.re()[last];
    for (size_t order = 1; order <= last; order++) {
        const size_t first = last - order;
        wide sum = wide::all(0);
        for (size_t i = 0; i < order; i += hn::Lanes(doubles))
            sum = sum.plus(load(reversed, first + i), load(forward, i));
        const std::complex<double> reflection(-hn::GetLane(hn::SumOfLanes(doubles, sum.re)) / error,
                                              -hn::GetLane(hn::SumOfLanes(doubles, sum.im)) /
                                                  error);
        error *= 1 - std::norm(reflection);
        const wide factor = wide::all(reflection);
        for (size_t i = 0; i <= order; i += hn::Lanes(doubles)) {
            const wide ahead = load(forward, i), behind = load(backward, first + i);
            ahead.plus(factor, behind).store(forward.re() + i, forward.im() + i);
            behind.plus(factor.conjugate(), ahead)
                .store(backward.re() + first + i, backward.im() + first + i);
        }
    }
    return error;
}

} // namespace
} // namespace gr::uep::phy::ofdm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::uep::phy::ofdm
{

HWY_EXPORT(add_products);
HWY_EXPORT(equalize);
HWY_EXPORT(convolve);
HWY_EXPORT(durbin);

void add_products(planar_in a, planar_in b, planar_out out, size_t count)
{
    HWY_DYNAMIC_DISPATCH(add_products)(a, b, out, count);
}

void equalize(const symbol_model& model, planar_in in, sample* out, float* snr, size_t count)
{
    HWY_DYNAMIC_DISPATCH(equalize)(model, in, out, snr, count);
}

void convolve(const padded_vector& a, const padded_vector& b, padded_vector& out)
{
    HWY_DYNAMIC_DISPATCH(convolve)(a, b, out);
}

double durbin(const padded_vector& reversed, padded_vector& forward, padded_vector& backward)
{
    return HWY_DYNAMIC_DISPATCH(durbin)(reversed, forward, backward);
}

} // namespace gr::uep::phy::ofdm
#endif
