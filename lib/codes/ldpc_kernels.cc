// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ldpc_kernels.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/ldpc_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::uep::ldpc::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
namespace
{

using signed_bytes = hn::CappedTag<int8_t, max_lanes>;
using unsigned_bytes = hn::RebindToUnsigned<signed_bytes>;
using belief_vector = hn::Vec<signed_bytes>;
using magnitudes = hn::Vec<unsigned_bytes>;

/// log(1 + exp(-x)), both in units.
alignas(16) constexpr uint8_t corrections[16] = {4, 4, 3, 3, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 0};

HWY_INLINE magnitudes correction(magnitudes x)
{
    const unsigned_bytes d;
    const auto index = hn::Min(x, hn::Set(d, 15));
#if HWY_TARGET == HWY_SCALAR
    return hn::Set(d, corrections[hn::GetLane(index)]);
#else
    return hn::TableLookupBytes(hn::LoadDup128(d, corrections), index);
#endif
}

/// The strength of belief in the sum of two bits.
HWY_INLINE magnitudes box_plus(magnitudes a, magnitudes b)
{
    const auto weaker = hn::Min(a, b);
    const auto apart = hn::Sub(hn::Max(a, b), weaker);
    return hn::Sub(hn::Add(weaker, correction(hn::Add(a, b))), correction(apart));
}

HWY_INLINE magnitudes magnitude(belief_vector v)
{
    return hn::BitCast(unsigned_bytes(), hn::Abs(v));
}

HWY_INLINE belief_vector load_rotated(const int8_t* ring, size_t place, size_t size)
{
    return hn::LoadU(signed_bytes(), ring + (place < size ? place : place - size));
}

/// Rings are written from their last vector to their first, whose copy then covers the overrun.
HWY_INLINE void store_in_ring(belief_vector v, int8_t* ring, size_t place, size_t size)
{
    hn::StoreU(v, signed_bytes(), ring + place);
    if (place == 0)
        hn::StoreU(v, signed_bytes(), ring + size);
}

HWY_INLINE size_t end_of_vectors(size_t width)
{
    const size_t lanes = hn::Lanes(signed_bytes());
    return (width + lanes - 1) / lanes * lanes;
}

} // namespace

void quantise_kernel(const float* soft, float gain, int8_t* beliefs, size_t count)
{
    const float scale = -gain * units_per_nat;
    size_t done = 0;
    const auto convert = [&](auto d) HWY_ATTR {
        const hn::Rebind<int8_t, decltype(d)> narrow;
        const auto limit = hn::Set(d, strongest_message);
        for (; done + hn::Lanes(d) <= count; done += hn::Lanes(d)) {
            const auto scaled = hn::Mul(hn::LoadU(d, soft + done), hn::Set(d, scale));
            // Adding 1.5 * 2^23 rounds to even and leaves the integer in the low bits.
            const auto rounder = hn::Set(d, 12582912.f);
            const auto rounded = hn::Add(hn::Min(hn::Max(scaled, hn::Neg(limit)), limit), rounder);
            const hn::RebindToSigned<decltype(d)> wide;
            const auto units = hn::Sub(hn::BitCast(wide, rounded), hn::BitCast(wide, rounder));
            hn::StoreU(hn::DemoteTo(narrow, units), narrow, beliefs + done);
        }
    };
    convert(hn::ScalableTag<float>());
    convert(hn::CappedTag<float, 1>());
}

void update_checks_kernel(const rings& beliefs, const circulant_row& row, const int8_t* leaves,
                          int8_t* HWY_RESTRICT messages, int8_t* HWY_RESTRICT scratch)
{
    const signed_bytes d;
    const unsigned_bytes du;
    const rings columns = beliefs;
    const size_t lanes = hn::Lanes(d), degree = row.size(), end = end_of_vectors(columns.width);
    const circulant* const edges = row.data();

    // All rings are read before any is written, since writing changes their rotation.
    int8_t* kept = scratch;
    for (size_t place = end; place > 0;) {
        place -= lanes;
        auto parity = hn::LoadU(d, leaves + place);
        auto before = magnitude(parity);
        const int8_t* old = messages + place * degree;
        for (size_t e = 0;; e++, kept += 2 * lanes) {
            const auto belief =
                load_rotated(columns[edges[e].column], place + edges[e].shift, columns.size);
            const auto extrinsic = hn::SaturatedSub(belief, hn::LoadU(d, old + e * lanes));
            hn::StoreU(extrinsic, d, kept);
            hn::StoreU(hn::BitCast(d, before), d, kept + lanes);
            parity = hn::Xor(parity, extrinsic);
            if (e + 1 == degree)
                break;
            before = box_plus(before, magnitude(extrinsic));
        }
        hn::StoreU(parity, d, kept + 2 * lanes);
        kept += 3 * lanes;
    }

    kept = scratch;
    for (size_t place = end; place > 0; kept += (2 * degree + 1) * lanes) {
        place -= lanes;
        const auto parity = hn::LoadU(d, kept + 2 * degree * lanes);
        const auto extrinsic = [=](size_t e) HWY_ATTR {
            return hn::LoadU(d, kept + 2 * e * lanes);
        };
        const auto before = [=](size_t e) HWY_ATTR {
            return hn::BitCast(du, hn::LoadU(d, kept + (2 * e + 1) * lanes));
        };
        const auto send = [=](size_t e, magnitudes strength) HWY_ATTR {
            const auto own = extrinsic(e);
            // A saturated value has lost count of its support, so opposition would wear it down.
            const auto open = hn::Lt(magnitude(own), hn::Set(du, INT8_MAX));
            const auto size = hn::BitCast(d, hn::IfThenElseZero(open, strength));
            const auto flip = hn::Lt(hn::Xor(parity, own), hn::Zero(d));
            const auto belief = hn::SaturatedAdd(own, hn::IfThenElse(flip, hn::Neg(size), size));
            // The next iteration takes back what was really added, not what was sent.
            hn::StoreU(hn::Sub(belief, own), d, messages + place * degree + e * lanes);
            store_in_ring(belief, columns[edges[e].column], place, columns.size);
        };
        send(degree - 1, before(degree - 1));
        auto after = magnitude(extrinsic(degree - 1));
        for (size_t e = degree - 1; e-- > 0;) {
            send(e, box_plus(before(e), after));
            if (e > 0)
                after = box_plus(after, magnitude(extrinsic(e)));
        }
    }
}

void add_rotated_kernel(const rings& given, const circulant_row& row, int8_t* sum)
{
    const signed_bytes d;
    const rings columns = given;
    for (size_t place = end_of_vectors(columns.width); place > 0;) {
        place -= hn::Lanes(d);
        auto total = hn::Zero(d);
        for (const circulant& edge : row)
            total = hn::Xor(total,
                            load_rotated(columns[edge.column], place + edge.shift, columns.size));
        store_in_ring(total, sum, place, columns.size);
    }
}

void measure_beliefs_kernel(const int8_t* beliefs, size_t count, belief_statistics& total)
{
    const signed_bytes d;
    auto sums = hn::SumsOf8(hn::Zero(unsigned_bytes()));
    size_t negative = 0, unreliable = 0;
    for (size_t place = 0; place < count; place += hn::Lanes(d)) {
        const auto valid = hn::FirstN(d, std::min(count - place, hn::Lanes(d)));
        const auto v = hn::IfThenElseZero(valid, hn::LoadU(d, beliefs + place));
        sums = hn::Add(sums, hn::SumsOf8(magnitude(v)));
        negative += hn::CountTrue(d, hn::Lt(v, hn::Zero(d)));
        const auto weak =
            hn::And(hn::Lt(v, hn::Set(d, units_per_nat)), hn::Gt(v, hn::Set(d, -units_per_nat)));
        unreliable += hn::CountTrue(d, hn::And(valid, weak));
    }
    total.magnitude += hn::GetLane(hn::SumOfLanes(hn::DFromV<decltype(sums)>(), sums));
    total.negative += negative;
    total.unreliable += unreliable;
}

} // namespace gr::uep::ldpc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::uep::ldpc
{

HWY_EXPORT(quantise_kernel);
HWY_EXPORT(update_checks_kernel);
HWY_EXPORT(add_rotated_kernel);
HWY_EXPORT(measure_beliefs_kernel);

void quantise(const float* soft, float gain, int8_t* beliefs, size_t count)
{
    HWY_DYNAMIC_DISPATCH(quantise_kernel)(soft, gain, beliefs, count);
}

void update_checks(const rings& beliefs, const circulant_row& row, const int8_t* leaves,
                   int8_t* messages, int8_t* scratch)
{
    HWY_DYNAMIC_DISPATCH(update_checks_kernel)(beliefs, row, leaves, messages, scratch);
}

void add_rotated(const rings& columns, const circulant_row& row, int8_t* sum)
{
    HWY_DYNAMIC_DISPATCH(add_rotated_kernel)(columns, row, sum);
}

void measure_beliefs(const int8_t* beliefs, size_t count, belief_statistics& total)
{
    HWY_DYNAMIC_DISPATCH(measure_beliefs_kernel)(beliefs, count, total);
}

} // namespace gr::uep::ldpc
#endif
