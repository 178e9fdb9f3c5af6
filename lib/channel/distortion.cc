// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/distortion.h"

#include "channel/settings.h"
#include "signal/vector_ops.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "channel/distortion.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// After highway.h, which it needs.
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::uep::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
namespace
{

constexpr hn::CappedTag<float, max_lanes> d;

void compress(planar_out samples, size_t count, float saturation, float smoothness)
{
    const auto scale = hn::Set(d, 1 / (saturation * saturation));
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        const auto re = hn::LoadU(d, samples.re + i), im = hn::LoadU(d, samples.im + i);
        const auto power = hn::Mul(hn::MulAdd(re, re, hn::Mul(im, im)), scale);
        // log(1 + power^p), in a form that neither overflows nor underflows.
        const auto exponent =
            hn::Mul(hn::Log(d, hn::Max(power, hn::Set(d, 1e-30f))), hn::Set(d, smoothness));
        const auto lesser = hn::Exp(d, hn::Max(hn::Neg(hn::Abs(exponent)), hn::Set(d, -30.f)));
        const auto logarithm =
            hn::Add(hn::Max(exponent, hn::Zero(d)), hn::Log(d, hn::Add(lesser, hn::Set(d, 1.f))));
        const auto gain = hn::Exp(d, hn::Mul(logarithm, hn::Set(d, -0.5f / smoothness)));
        hn::StoreU(hn::Mul(re, gain), d, samples.re + i);
        hn::StoreU(hn::Mul(im, gain), d, samples.im + i);
    }
}

void round_parts(float* parts, size_t count, float steps)
{
    const auto up = hn::Set(d, steps), down = hn::Set(d, 1 / steps);
    const auto lowest = hn::Neg(up), highest = hn::Set(d, steps - 1);
    size_t i = 0;
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
        const auto clipped = hn::Clamp(hn::Mul(hn::LoadU(d, parts + i), up), lowest, highest);
        hn::StoreU(hn::Mul(hn::Round(clipped), down), d, parts + i);
    }
    for (; i < count; i++)
        parts[i] = std::rint(std::clamp(parts[i] * steps, -steps, steps - 1)) / steps;
}

} // namespace
} // namespace gr::uep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::uep
{

HWY_EXPORT(compress);
HWY_EXPORT(round_parts);

void amplify(const impairments& faults, double level, planar_out samples, size_t count)
{
    if (!faults.amplifier_backoff_db)
        return;
    const auto saturation = static_cast<float>(level * amplitude(*faults.amplifier_backoff_db));
    const auto smoothness = static_cast<float>(faults.amplifier_smoothness);
    HWY_DYNAMIC_DISPATCH(compress)(samples, count, saturation, smoothness);
}

void unbalance(const impairments& faults, sample* samples, size_t count)
{
    if (faults.iq_gain_db == 0 && faults.iq_phase == 0)
        return;
    const double ratio = amplitude(faults.iq_gain_db), scale = std::sqrt(2 / (1 + ratio * ratio));
    const auto i_gain = static_cast<float>(scale);
    const sample q_gains(std::polar(scale * ratio, faults.iq_phase * pi / 180));
    for (size_t i = 0; i < count; i++) {
        const float re = samples[i].real(), im = samples[i].imag();
        samples[i] = {i_gain * re, q_gains.real() * im + q_gains.imag() * re};
    }
}

void quantize(sample* samples, size_t count, int bits)
{
    const auto steps = static_cast<float>(1 << (bits - 1));
    HWY_DYNAMIC_DISPATCH(round_parts)(reinterpret_cast<float*>(samples), 2 * count, steps);
}

} // namespace gr::uep
#endif
