// SPDX-License-Identifier: GPL-3.0-or-later
#include "signal/interleaved_ops.h"

#include "signal/vector_ops.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "signal/interleaved_ops.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "signal/usable-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::uep::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
namespace
{

constexpr hn::CappedTag<float, max_lanes> d;
using vector = decltype(hn::Zero(d));

HWY_INLINE const float* parts(const sample* at) { return reinterpret_cast<const float*>(at); }
HWY_INLINE float* parts(sample* at) { return reinterpret_cast<float*>(at); }

void rotate(const sample* in, sample* out, size_t count, sample gain, double frequency)
{
    const std::complex<double> step = std::polar(1.0, frequency);
    std::complex<double> turn = gain;
    size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
    // A table holds the rotations within a run of samples, and a second multiplication applies the
    // phase at the run's start.
    constexpr size_t run = 32;
    float cosines[2 * run], sines[2 * run];
    std::complex<double> run_step = 1;
    for (size_t k = 0; k < 2 * run; k += 2, run_step = times(run_step, step)) {
        cosines[k] = cosines[k + 1] = static_cast<float>(run_step.real());
        sines[k + 1] = static_cast<float>(run_step.imag());
        sines[k] = -sines[k + 1];
    }
    const auto product = [](vector values, vector cosine, vector sine) HWY_ATTR {
        return hn::MulAdd(hn::Reverse2(d, values), sine, hn::Mul(values, cosine));
    };
    const vector signs = hn::OddEven(hn::Set(d, 1.f), hn::Set(d, -1.f));
    for (; i + run <= count; i += run, turn = times(turn, run_step)) {
        const vector cosine = hn::Set(d, static_cast<float>(turn.real()));
        const vector sine = hn::Mul(signs, hn::Set(d, static_cast<float>(turn.imag())));
        for (size_t k = 0; k < 2 * run; k += hn::Lanes(d)) {
            const vector within = product(hn::LoadU(d, parts(in + i) + k),
                                          hn::LoadU(d, cosines + k), hn::LoadU(d, sines + k));
            hn::StoreU(product(within, cosine, sine), d, parts(out + i) + k);
        }
    }
#endif
    for (; i < count; i++, turn = times(turn, step))
        out[i] = times(in[i], sample(turn));
}

template <bool clean>
void deinterleave_pairs(const sample* in, sample* even, sample* odd, size_t count)
{
    const auto load = [](auto tag, const float* from) HWY_ATTR {
        return clean ? usable(hn::LoadU(tag, from)) : hn::LoadU(tag, from);
    };
    size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
    const hn::Repartition<uint64_t, decltype(d)> samples;
    for (const size_t lanes = hn::Lanes(samples); i + lanes <= count; i += lanes) {
        const auto low = hn::BitCast(samples, load(d, parts(in + 2 * i)));
        const auto high = hn::BitCast(samples, load(d, parts(in + 2 * i + lanes)));
        hn::StoreU(hn::BitCast(d, hn::ConcatEven(samples, high, low)), d, parts(even + i));
        hn::StoreU(hn::BitCast(d, hn::ConcatOdd(samples, high, low)), d, parts(odd + i));
    }
#endif
    const hn::CappedTag<float, 1> one;
    for (; i < count; i++)
        for (size_t part = 0; part < 2; part++) {
            parts(even + i)[part] = hn::GetLane(load(one, parts(in + 2 * i) + part));
            parts(odd + i)[part] = hn::GetLane(load(one, parts(in + 2 * i + 1) + part));
        }
}

void deinterleave(const sample* in, sample* even, sample* odd, size_t count, bool clean)
{
    (clean ? deinterleave_pairs<true> : deinterleave_pairs<false>)(in, even, odd, count);
}

template <size_t pairs>
void filter_pairs(const float* HWY_RESTRICT taps, const float* even, const float* odd,
                  float* HWY_RESTRICT out, size_t count)
{
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        vector sum = hn::Mul(hn::LoadU(d, even + i), hn::Set(d, 0.5f));
        for (size_t k = 0; k < pairs; k++) {
            const vector both =
                hn::Add(hn::LoadU(d, odd + i + 2 * k), hn::LoadU(d, odd + i - 2 * k - 2));
            sum = hn::MulAdd(both, hn::Set(d, taps[k]), sum);
        }
        hn::StoreU(sum, d, out + i);
    }
}

void filter_half_band(const float* taps, size_t pairs, const sample* even, const sample* odd,
                      sample* out, size_t count)
{
    constexpr std::array filters{filter_pairs<2>, filter_pairs<3>, filter_pairs<4>};
    filters[pairs - 2](taps, parts(even), parts(odd), parts(out), 2 * count);
}

} // namespace
} // namespace gr::uep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::uep
{

HWY_EXPORT(rotate);
HWY_EXPORT(deinterleave);
HWY_EXPORT(filter_half_band);

void rotate(const sample* in, sample* out, size_t count, sample gain, double frequency)
{
    HWY_DYNAMIC_DISPATCH(rotate)(in, out, count, gain, frequency);
}

void deinterleave(const sample* in, sample* even, sample* odd, size_t count, bool clean)
{
    HWY_DYNAMIC_DISPATCH(deinterleave)(in, even, odd, count, clean);
}

void filter_half_band(const float* taps, size_t pairs, const sample* even, const sample* odd,
                      sample* out, size_t count)
{
    HWY_DYNAMIC_DISPATCH(filter_half_band)(taps, pairs, even, odd, out, count);
}

} // namespace gr::uep
#endif
