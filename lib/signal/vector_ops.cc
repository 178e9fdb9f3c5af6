// SPDX-License-Identifier: GPL-3.0-or-later
#include "signal/vector_ops.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "signal/vector_ops.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "signal/usable-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::uep::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
namespace
{

using floats = hn::CappedTag<float, max_lanes>;
using vector = hn::Vec<floats>;
constexpr floats d;

HWY_INLINE void store(vector re, vector im, planar_out out)
{
    hn::StoreU(re, d, out.re);
    hn::StoreU(im, d, out.im);
}

// (re, im) += (a_re, a_im) * b
HWY_INLINE void multiply_add(vector a_re, vector a_im, planar_in b, vector& re, vector& im)
{
    const vector b_re = hn::LoadU(d, b.re), b_im = hn::LoadU(d, b.im);
    re = hn::NegMulAdd(a_im, b_im, hn::MulAdd(a_re, b_re, re));
    im = hn::MulAdd(a_im, b_re, hn::MulAdd(a_re, b_im, im));
}

// (re, im) *= (by_re, by_im)
HWY_INLINE void multiply_by(vector& re, vector& im, vector by_re, vector by_im)
{
    const vector product = hn::NegMulAdd(im, by_im, hn::Mul(re, by_re));
    im = hn::MulAdd(im, by_re, hn::Mul(re, by_im));
    re = product;
}

HWY_INLINE float total(vector v) { return hn::GetLane(hn::SumOfLanes(d, v)); }

void split(const sample* in, planar_out out, size_t count)
{
    const size_t lanes = hn::Lanes(d);
    sample last[max_lanes] = {};
    for (size_t i = 0; i < count; i += lanes) {
        const sample* from = in + i;
        if (i + lanes > count) {
            std::copy(in + i, in + count, last);
            from = last;
        }
        vector re, im;
        hn::LoadInterleaved2(d, reinterpret_cast<const float*>(from), re, im);
        store(usable(re), usable(im), out + i);
    }
}

void join(planar_in in, sample* out, size_t count)
{
    const size_t lanes = hn::Lanes(d);
    size_t i = 0;
    for (; i + lanes <= count; i += lanes)
        hn::StoreInterleaved2(hn::LoadU(d, in.re + i), hn::LoadU(d, in.im + i), d,
                              reinterpret_cast<float*>(out + i));
    for (; i < count; i++)
        out[i] = in[i];
}

void limit_magnitude(planar_out values, size_t count, float limit)
{
    const vector most = hn::Set(d, limit * limit);
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        const vector re = hn::LoadU(d, values.re + i), im = hn::LoadU(d, values.im + i);
        const vector power = hn::MulAdd(re, re, hn::Mul(im, im));
        if (hn::AllFalse(d, hn::Gt(power, most)))
            continue;
        const vector scale = hn::Sqrt(hn::Div(most, hn::Max(power, most)));
        store(hn::Mul(re, scale), hn::Mul(im, scale), values + i);
    }
}

sample sum(planar_in in, size_t count)
{
    // Short runs keep single precision accurate under a DC offset far above the signal.
    constexpr size_t run = 256;
    std::complex<double> result;
    size_t i = 0;
    while (i + run <= count) {
        vector re = hn::Zero(d), im = hn::Zero(d);
        for (const size_t end = i + run; i < end; i += hn::Lanes(d)) {
            re = hn::Add(re, hn::LoadU(d, in.re + i));
            im = hn::Add(im, hn::LoadU(d, in.im + i));
        }
        result += std::complex<double>(total(re), total(im));
    }
    for (; i < count; i++)
        result += in[i];
    return sample(result);
}

power_summary measure_power(planar_in in, size_t count)
{
    vector powers = hn::Zero(d), peak = powers;
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        const vector re = hn::LoadU(d, in.re + i), im = hn::LoadU(d, in.im + i);
        const vector power = hn::MulAdd(re, re, hn::Mul(im, im));
        powers = hn::Add(powers, power);
        peak = hn::Max(peak, power);
    }
    return {total(powers) / static_cast<float>(count), hn::GetLane(hn::MaxOfLanes(d, peak))};
}

void mix(planar_in in, planar_out out, size_t count, sample dc, bool conjugate, sample gain,
         double frequency)
{
    const size_t lanes = hn::Lanes(d);
    const std::complex<double> step = std::polar(1.0, frequency);
    std::complex<double> turn = 1;
    float first_re[max_lanes], first_im[max_lanes];
    for (size_t i = 0; i < lanes; i++, turn *= step)
        planar_out{first_re, first_im}.set(i, gain * sample(turn));

    const vector turn_re = hn::Set(d, static_cast<float>(turn.real()));
    const vector turn_im = hn::Set(d, static_cast<float>(turn.imag()));
    const vector dc_re = hn::Set(d, dc.real()), dc_im = hn::Set(d, dc.imag());
    const vector sense = hn::Set(d, conjugate ? -1.f : 1.f);
    vector by_re = hn::LoadU(d, first_re), by_im = hn::LoadU(d, first_im);
    for (size_t i = 0; i < count; i += lanes) {
        vector re = hn::Sub(hn::LoadU(d, in.re + i), dc_re);
        vector im = hn::Mul(hn::Sub(hn::LoadU(d, in.im + i), dc_im), sense);
        multiply_by(re, im, by_re, by_im);
        store(re, im, out + i);
        multiply_by(by_re, by_im, turn_re, turn_im);
    }
}

void multiply(planar_in in, planar_in factors, planar_out out, size_t count)
{
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        vector re = hn::LoadU(d, in.re + i), im = hn::LoadU(d, in.im + i);
        multiply_by(re, im, hn::LoadU(d, factors.re + i), hn::LoadU(d, factors.im + i));
        store(re, im, out + i);
    }
}

void derotate(planar_in in, planar_in rotations, planar_out out, size_t count, sample gain,
              sample slope)
{
    const size_t lanes = hn::Lanes(d);
    const vector gain_re = hn::Set(d, gain.real()), gain_im = hn::Set(d, gain.imag());
    const vector slope_re = hn::Set(d, slope.real()), slope_im = hn::Set(d, slope.imag());
    const vector stride = hn::Set(d, static_cast<float>(lanes));
    vector index = hn::Iota(d, 0);
    for (size_t i = 0; i < count; i += lanes, index = hn::Add(index, stride)) {
        vector re = hn::LoadU(d, in.re + i), im = hn::LoadU(d, in.im + i);
        multiply_by(re, im, hn::LoadU(d, rotations.re + i),
                    hn::Neg(hn::LoadU(d, rotations.im + i)));
        multiply_by(re, im, hn::MulAdd(index, slope_re, gain_re),
                    hn::MulAdd(index, slope_im, gain_im));
        store(re, im, out + i);
    }
}

void add_scaled(planar_in in, planar_out out, size_t count, sample gain)
{
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        vector re = hn::LoadU(d, out.re + i), im = hn::LoadU(d, out.im + i);
        multiply_add(hn::Set(d, gain.real()), hn::Set(d, gain.imag()), in + i, re, im);
        store(re, im, out + i);
    }
}

void filter(const tap_vector& taps, planar_in in, planar_out out, size_t count)
{
    const size_t lanes = hn::Lanes(d);
    // Two vectors at a time hide the latency of the additions.
    for (size_t i = 0; i < count; i += 2 * lanes) {
        vector re = hn::Zero(d), im = re, next_re = re, next_im = re;
        for (size_t k = 0; k < tap_vector::size; k++) {
            const vector tap_re = hn::Set(d, taps.re[k]), tap_im = hn::Set(d, taps.im[k]);
            multiply_add(tap_re, tap_im, in + (i + k), re, im);
            multiply_add(tap_re, tap_im, in + (i + k + lanes), next_re, next_im);
        }
        store(re, im, out + i);
        store(next_re, next_im, out + (i + lanes));
    }
}

void filter_at(const tap_vector& taps, planar_in in, const uint32_t* positions, sample* out,
               size_t count)
{
    for (size_t i = 0; i < count; i++) {
        vector re = hn::Zero(d), im = hn::Zero(d);
        for (size_t k = 0; k < tap_vector::size; k += hn::Lanes(d))
            multiply_add(hn::LoadU(d, &taps.re[k]), hn::LoadU(d, &taps.im[k]),
                         in + (positions[i] + k), re, im);
        out[i] = {total(re), total(im)};
    }
}

tap_vector correlate_at(planar_in in, const uint32_t* positions, const sample* values, size_t count)
{
    tap_vector result;
    for (size_t k = 0; k < tap_vector::size; k += hn::Lanes(d)) {
        vector re = hn::Zero(d), im = hn::Zero(d);
        for (size_t i = 0; i < count; i++)
            multiply_add(hn::Set(d, values[i].real()), hn::Set(d, -values[i].imag()),
                         in + (positions[i] + k), re, im);
        store(re, hn::Neg(im), {&result.re[k], &result.im[k]});
    }
    return result;
}

} // namespace
} // namespace gr::uep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::uep
{

HWY_EXPORT(split);
HWY_EXPORT(join);
HWY_EXPORT(limit_magnitude);
HWY_EXPORT(sum);
HWY_EXPORT(measure_power);
HWY_EXPORT(mix);
HWY_EXPORT(multiply);
HWY_EXPORT(derotate);
HWY_EXPORT(add_scaled);
HWY_EXPORT(filter);
HWY_EXPORT(filter_at);
HWY_EXPORT(correlate_at);

void split(const sample* in, planar_out out, size_t count)
{
    HWY_DYNAMIC_DISPATCH(split)(in, out, count);
}

void join(planar_in in, sample* out, size_t count) { HWY_DYNAMIC_DISPATCH(join)(in, out, count); }

void limit_magnitude(planar_out values, size_t count, float limit)
{
    HWY_DYNAMIC_DISPATCH(limit_magnitude)(values, count, limit);
}

sample sum(planar_in in, size_t count) { return HWY_DYNAMIC_DISPATCH(sum)(in, count); }

power_summary measure_power(planar_in in, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(measure_power)(in, count);
}

void mix(planar_in in, planar_out out, size_t count, sample dc, bool conjugate, sample gain,
         double frequency)
{
    HWY_DYNAMIC_DISPATCH(mix)(in, out, count, dc, conjugate, gain, frequency);
}

void multiply(planar_in in, planar_in factors, planar_out out, size_t count)
{
    HWY_DYNAMIC_DISPATCH(multiply)(in, factors, out, count);
}

void derotate(planar_in in, planar_in rotations, planar_out out, size_t count, sample gain,
              sample slope)
{
    HWY_DYNAMIC_DISPATCH(derotate)(in, rotations, out, count, gain, slope);
}

void add_scaled(planar_in in, planar_out out, size_t count, sample gain)
{
    HWY_DYNAMIC_DISPATCH(add_scaled)(in, out, count, gain);
}

void filter(const tap_vector& taps, planar_in in, planar_out out, size_t count)
{
    HWY_DYNAMIC_DISPATCH(filter)(taps, in, out, count);
}

void filter_at(const tap_vector& taps, planar_in in, const uint32_t* positions, sample* out,
               size_t count)
{
    HWY_DYNAMIC_DISPATCH(filter_at)(taps, in, positions, out, count);
}

tap_vector correlate_at(planar_in in, const uint32_t* positions, const sample* values, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(correlate_at)(in, positions, values, count);
}

} // namespace gr::uep
#endif
