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
constexpr size_t lanes = HWY_MIN(max_lanes, HWY_LANES(int8_t));

/// A lookup table for a function of a belief's magnitude. Input and output are in the beliefs'
/// units, and inputs above 15 use the last entry.
using table = uint8_t[16];

/// log(1 + exp(-x))
alignas(16) constexpr table corrections = {4, 4, 3, 3, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 0};

// With phi(x) = -log tanh(x / 2), the exact check-node rule sums phi over the incoming magnitudes.
// The next three tables serve high_degree_check, which approximates phi(x) by 2 exp(-x) for all but
// the weakest input. Their rounding was tuned for the error rate.
// phi(2 exp(-x)) - x

/// phi(2 exp(-x)) - x
alignas(16) constexpr table lifts = {0, 1, 1, 1, 1, 1};
/// x - log(2 sinh(x)) - 4 units, modulo 256
alignas(16) constexpr table offsets = {15,  2,   0,   255, 254, 253, 253, 253,
                                       252, 252, 252, 252, 252, 252, 252, 252};
/// -log(1 - exp(-x - 4 units)). Indices of -4 to -1 wrap round to the zeros at its end.
alignas(16) constexpr table shares = {4, 3, 2, 2, 2, 1, 1, 1, 1};

HWY_INLINE magnitudes look_up(const table& entries, magnitudes x)
{
    const unsigned_bytes d;
    const auto index = hn::Min(x, hn::Set(d, 15));
#if HWY_TARGET == HWY_SCALAR
    return hn::Set(d, entries[hn::GetLane(index)]);
#else
    return hn::TableLookupBytes(hn::LoadDup128(d, entries), index);
#endif
}

// x86's byte shuffle indexes by the low four bits, and gives 0 if the top bit is set. Adding 0x70
// sets that bit for all indices above 15, so a table that ends in 0 needs no clamp. The callers
// fold that bias into an addition that they make anyway.
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3
HWY_INLINE magnitudes biased(magnitudes x) { return hn::Add(x, hn::Set(unsigned_bytes(), 0x70)); }

HWY_INLINE magnitudes look_up_biased(const table& entries, magnitudes x)
{
    return hn::TableLookupBytesOr0(hn::LoadDup128(unsigned_bytes(), entries), x);
}
#else
HWY_INLINE magnitudes biased(magnitudes x) { return x; }

HWY_INLINE magnitudes look_up_biased(const table& entries, magnitudes x)
{
    return look_up(entries, x);
}
#endif

/// Returns -128 where `v` is negative, and 127 elsewhere.
HWY_INLINE belief_vector saturated(belief_vector v)
{
    const signed_bytes d;
    return hn::Xor(hn::VecFromMask(d, hn::Lt(v, hn::Zero(d))), hn::Set(d, INT8_MAX));
}

/// Gives `size` the sign of `sign`. `size` must be 0 wherever `sign` is 0.
HWY_INLINE belief_vector with_sign(magnitudes size, belief_vector sign)
{
#if HWY_TARGET == HWY_AVX2
    return belief_vector{_mm256_sign_epi8(size.raw, sign.raw)};
#else
    const signed_bytes d;
    const auto positive = hn::BitCast(d, size);
    return hn::IfThenElse(hn::Lt(sign, hn::Zero(d)), hn::Neg(positive), positive);
#endif
}

/// The box-plus operation on magnitudes: the magnitude of the LLR of the XOR of two bits.
HWY_INLINE magnitudes box_plus(magnitudes a, magnitudes b)
{
    const auto weaker = hn::Min(a, b), stronger = biased(hn::Max(a, b));
    const auto sum = look_up_biased(corrections, hn::SaturatedAdd(stronger, weaker));
    return hn::Sub(hn::Add(weaker, sum), look_up_biased(corrections, hn::Sub(stronger, weaker)));
}

/// -log(exp(-a) + exp(-b)), or 0 if that is negative. It approximates box_plus() unless the beliefs
/// are very weak.
HWY_INLINE magnitudes soft_minimum(magnitudes a, magnitudes b)
{
    const auto weaker = hn::Min(a, b);
    return hn::SaturatedSub(weaker, look_up(corrections, hn::Sub(hn::Max(a, b), weaker)));
}

HWY_INLINE magnitudes magnitude(belief_vector v)
{
    return hn::BitCast(unsigned_bytes(), hn::Abs(v));
}

/// The number of consecutive vectors that are processed together. Two share one address
/// calculation, and hide each other's latency.
constexpr size_t group = lanes < max_lanes ? 2 : 1;

/// The address from which check number `place` reads, in a ring of this `size`.
HWY_INLINE const int8_t* source(const ring_edge& edge, size_t place, size_t size)
{
    return edge.from + ptrdiff_t(place < edge.wrap ? place : place - size);
}

// Copies a ring's first bytes to just after its end.
HWY_INLINE void close_ring(int8_t* ring, size_t size)
{
    const signed_bytes d;
    for (size_t v = group; v-- > 0;)
        hn::StoreU(hn::Load(d, ring + v * lanes), d, ring + size + v * lanes);
}

HWY_INLINE size_t end_of_vectors(size_t width) { return (width + lanes - 1) / lanes * lanes; }

/// `count` vectors of a block row's checks, from check `place` on.
template <size_t count>
struct check_group {
    const ring_edge* edges;
    size_t place, size;
    const int8_t* leaves;
    int8_t* messages;

    HWY_INLINE belief_vector leaf(size_t v) const
    {
        return hn::LoadU(signed_bytes(), leaves + v * lanes);
    }

    HWY_INLINE const int8_t* origin(size_t e) const { return source(edges[e], place, size); }

    HWY_INLINE int8_t* target(size_t e) const { return edges[e].to + place; }

    /// The variable-to-check message: the bit's belief without this check's last message.
    HWY_INLINE belief_vector receive(size_t e, size_t v, const int8_t* origin) const
    {
        const signed_bytes d;
        return hn::SaturatedSub(hn::LoadU(d, origin + v * lanes),
                                hn::Load(d, messages + (e * count + v) * lanes));
    }

    /// Stores the check-to-variable message of this `strength`, and the bit's new belief. `own` is
    /// what receive() gave, and `verdict` a saturated belief whose sign is the XOR of all the
    /// check's bits.
    HWY_INLINE void send(size_t e, size_t v, int8_t* target, belief_vector own,
                         belief_vector verdict, magnitudes strength) const
    {
        const signed_bytes d;
        // Limit the message so that the new belief cannot overflow. Opposing messages are limited
        // alike: a nearly saturated belief has had its support clipped, so they would erode it.
        const auto room = hn::SaturatedSub(hn::Set(unsigned_bytes(), INT8_MAX), magnitude(own));
        const auto message = with_sign(hn::Min(strength, room), hn::Xor(verdict, own));
        hn::Store(message, d, messages + (e * count + v) * lanes);
        hn::Store(hn::Add(own, message), d, target + v * lanes);
    }
};

/// The exact check-node update, by box-plus forwards and backwards over the edges. They are few
/// enough to stay in registers.
template <size_t degree>
struct low_degree_check {
    static constexpr size_t width = 1;

    HWY_INLINE void operator()(const check_group<1>& checks) const
    {
        belief_vector own[degree];
        magnitudes before[degree];
        auto parity = checks.leaf(0);
        before[0] = magnitude(parity);
        for (size_t e = 0; e < degree; e++) {
            own[e] = checks.receive(e, 0, checks.origin(e));
            parity = hn::Xor(parity, own[e]);
            if (e + 1 < degree)
                before[e + 1] = box_plus(before[e], magnitude(own[e]));
        }
        const auto verdict = saturated(parity);
        constexpr size_t last = degree - 1;
        checks.send(last, 0, checks.target(last), own[last], verdict, before[last]);
        auto after = magnitude(own[last]);
        for (size_t e = last; e-- > 0;) {
            checks.send(e, 0, checks.target(e), own[e], verdict, box_plus(before[e], after));
            after = box_plus(after, magnitude(own[e]));
        }
    }
};

/// An approximate check-node update, which combines all edges once and then removes each edge's own
/// contribution. That removal is ill-conditioned for the weakest edge, which is therefore kept out
/// of the sum until the end.
struct high_degree_check {
    static constexpr size_t width = group;

    size_t degree;
    int8_t* kept;

    template <size_t count>
    HWY_INLINE void operator()(const check_group<count>& checks) const
    {
        const signed_bytes d;
        belief_vector parity[count];
        magnitudes weakest[count], others[count], all[count], offset[count];
        const auto take = [&](size_t e, bool is_first) HWY_ATTR {
            const int8_t* const origin = checks.origin(e);
            for (size_t v = 0; v < count; v++) {
                const auto own = checks.receive(e, v, origin);
                hn::Store(own, d, kept + (e * count + v) * lanes);
                parity[v] = hn::Xor(parity[v], own);
                const auto stronger = hn::Max(weakest[v], magnitude(own));
                weakest[v] = hn::Min(weakest[v], magnitude(own));
                others[v] = is_first ? stronger : soft_minimum(others[v], stronger);
            }
        };
        for (size_t v = 0; v < count; v++) {
            parity[v] = checks.leaf(v);
            weakest[v] = others[v] = magnitude(parity[v]);
        }
        take(0, true);
        for (size_t e = 1; e < degree; e++)
            take(e, false);

        for (size_t v = 0; v < count; v++) {
            parity[v] = saturated(parity[v]);
            others[v] = hn::Add(others[v], look_up(lifts, others[v]));
            all[v] = box_plus(others[v], weakest[v]);
            offset[v] = hn::Sub(biased(look_up(offsets, all[v])), all[v]);
        }
        for (size_t e = 0; e < degree; e++) {
            int8_t* const target = checks.target(e);
            for (size_t v = 0; v < count; v++) {
                const auto own = hn::Load(d, kept + (e * count + v) * lanes);
                const auto size = magnitude(own);
                const auto rest = hn::Add(all[v], look_up_biased(shares, hn::Add(size, offset[v])));
                checks.send(e, v, target, own, parity[v],
                            hn::IfThenElse(hn::Eq(size, weakest[v]), others[v], rest));
            }
        }
    }
};

template <typename Rule>
HWY_NOINLINE void update_row(const check_row& given, const Rule rule)
{
    const check_row row = given; // a local copy, so that byte stores cannot alias it
    constexpr size_t step = Rule::width * lanes;
    const size_t end = end_of_vectors(row.width);
    size_t place = 0;
    int8_t* messages = row.messages;
    for (; place + step <= end; place += step, messages += row.degree * step)
        rule(check_group<Rule::width>{row.edges, place, row.size, row.leaves + place, messages});
    if (Rule::width > 1 && place < end)
        rule(check_group<1>{row.edges, place, row.size, row.leaves + place, messages});
    for (size_t e = 0; e < row.degree; e++)
        close_ring(row.edges[e].to, row.size);
}

void update_any_row(const check_row& row, int8_t* scratch)
{
    switch (row.degree) {
    case 1:
        return update_row(row, low_degree_check<1>());
    case 2:
        return update_row(row, low_degree_check<2>());
    case 3:
        return update_row(row, low_degree_check<3>());
    case 4:
        return update_row(row, low_degree_check<4>());
    default:
        return update_row(row, high_degree_check{row.degree, scratch});
    }
}

} // namespace

void quantise_kernel(const float* llrs, float gain, int8_t* beliefs, size_t count)
{
    const float scale = -gain * units_per_nat;
    size_t done = 0;
    const auto convert = [&](auto d) HWY_ATTR {
        const hn::Rebind<int8_t, decltype(d)> narrow;
        const auto limit = hn::Set(d, strongest_message);
        for (; done + hn::Lanes(d) <= count; done += hn::Lanes(d)) {
            const auto scaled = hn::Mul(hn::LoadU(d, llrs + done), hn::Set(d, scale));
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

void update_checks_kernel(const std::vector<check_row>& rows, int8_t* scratch)
{
    for (const check_row& row : rows)
        update_any_row(row, scratch);
}

void add_rotated_kernel(const std::vector<ring_edge>& row, size_t size, size_t width, int8_t* sum)
{
    const signed_bytes d;
    for (size_t place = 0; place < width; place += group * lanes) {
        belief_vector total[group];
        for (size_t v = 0; v < group; v++)
            total[v] = hn::Zero(d);
        for (const ring_edge& edge : row)
            for (size_t v = 0; v < group; v++)
                total[v] = hn::Xor(total[v], hn::LoadU(d, source(edge, place, size) + v * lanes));
        for (size_t v = 0; v < group; v++)
            hn::Store(total[v], d, sum + place + v * lanes);
    }
    close_ring(sum, size);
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
        const auto firm = hn::Set(d, 3 * units_per_nat);
        const auto weak = hn::And(hn::Lt(v, firm), hn::Gt(v, hn::Neg(firm)));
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

void quantise(const float* llrs, float gain, int8_t* beliefs, size_t count)
{
    HWY_DYNAMIC_DISPATCH(quantise_kernel)(llrs, gain, beliefs, count);
}

void update_checks(const std::vector<check_row>& rows, int8_t* scratch)
{
    HWY_DYNAMIC_DISPATCH(update_checks_kernel)(rows, scratch);
}

void add_rotated(const std::vector<ring_edge>& row, size_t size, size_t width, int8_t* sum)
{
    HWY_DYNAMIC_DISPATCH(add_rotated_kernel)(row, size, width, sum);
}

void measure_beliefs(const int8_t* beliefs, size_t count, belief_statistics& total)
{
    HWY_DYNAMIC_DISPATCH(measure_beliefs_kernel)(beliefs, count, total);
}

} // namespace gr::uep::ldpc
#endif
