// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/demapper.h"

#include "modem/labels.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/demapper.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::uep::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
namespace
{

constexpr size_t max_lanes = likelihood_table::row_padding;
constexpr size_t tile = demapper::tile_symbols / max_lanes; // vectors in flight, to hide latency
constexpr float least_n0 = 1e-10f;
constexpr float greatest_energy = 1e12f; // with least_n0, keeps sums of soft values finite

using floats = hn::CappedTag<float, max_lanes>;
using integers = hn::RebindToSigned<floats>;
using vector = hn::Vec<floats>;

// Highway's Exp and Log, which serve any argument to the last bit, halve the demapper's speed.

/// 2^x for x <= 0, to 4e-6; it never falls below 2^-40, which adds nothing to a sum.
HWY_INLINE vector power_of_two(vector x)
{
    const floats d;
    const auto rounder = hn::Set(d, 0x1.8p23f); // a sum with it has round(x) in its last bits
    x = hn::Max(x, hn::Set(d, -40.f));
    const auto whole = hn::Add(x, rounder);
    const auto rest = hn::Sub(x, hn::Sub(whole, rounder));
    auto power = hn::Set(d, 0.00958285f);
    for (const float coefficient : {0.05590643f, 0.24024099f, 0.69312419f, 1.f})
        power = hn::MulAdd(power, rest, hn::Set(d, coefficient));
    const hn::RebindToUnsigned<floats> u;
    return hn::BitCast(d, hn::Add(hn::BitCast(u, power), hn::ShiftLeft<23>(hn::BitCast(u, whole))));
}

/// log(a / b) for moderate positive numbers, to 1e-6.
HWY_INLINE vector log_ratio(vector a, vector b)
{
    const floats d;
    const integers i;
    const auto gap = hn::Sub(hn::BitCast(i, a), hn::BitCast(i, b));
    const auto octaves = hn::ShiftRight<23>(hn::Add(gap, hn::Set(i, 1 << 22)));
    b = hn::BitCast(d, hn::Add(hn::BitCast(i, b), hn::ShiftLeft<23>(octaves)));
    const auto z = hn::Div(hn::Sub(a, b), hn::Add(a, b)); // what is left is 2 atanh(z)
    auto series = hn::Set(d, 2.f / 7);
    for (const float coefficient : {2.f / 5, 2.f / 3, 2.f})
        series = hn::MulAdd(series, hn::Mul(z, z), hn::Set(d, coefficient));
    return hn::MulAdd(series, z, hn::Mul(hn::ConvertTo(d, octaves), hn::Set(d, float(M_LN2))));
}

// Three ways to give each lane its own row's coefficient.
struct single_row {
    static HWY_INLINE vector pick(const float* rows, hn::Vec<integers>)
    {
        return hn::Set(floats(), *rows);
    }
};

struct shuffled_rows {
    static HWY_INLINE vector pick(const float* rows, hn::Vec<integers> row)
    {
        return hn::TableLookupLanes(hn::LoadU(floats(), rows), hn::IndicesFromVec(floats(), row));
    }
};

struct gathered_rows {
    static HWY_INLINE vector pick(const float* rows, hn::Vec<integers> row)
    {
        return hn::GatherIndex(floats(), rows, row);
    }
};

HWY_INLINE hn::Vec<integers> row_numbers(const likelihood_table& table, const uint16_t* labels)
{
    const integers d;
    auto row = hn::Zero(d);
    for (const unsigned shift : table.key_shifts) {
        const auto label = hn::PromoteTo(d, hn::LoadU(hn::Rebind<uint16_t, integers>(), labels));
        const auto bit = hn::And(hn::ShiftRightSame(label, static_cast<int>(shift)), hn::Set(d, 1));
        row = hn::Add(hn::Add(row, row), bit);
    }
    return row;
}

struct received {
    vector x[tile], y[tile];
    vector scale[tile]; // 1 / N0, or 0 for a symbol that says nothing
    hn::Vec<integers> row[tile];
};

/// A class's log-likelihood is peak * scale + log(sum).
struct likelihood {
    vector peak[tile], sum[tile];
};

HWY_INLINE void load(const likelihood_table& table, const observation& seen, size_t first,
                     received& in)
{
    const floats d;
    for (size_t v = 0; v < tile; v++, first += hn::Lanes(d)) {
        vector x, y;
        hn::LoadInterleaved2(d, reinterpret_cast<const float*>(seen.symbols + first), x, y);
        auto scale = hn::Set(d, 1 / std::max(least_n0, seen.n0));
        if (seen.reliabilities)
            scale = hn::Mul(scale, hn::LoadU(d, seen.reliabilities + first));
        // NaN fails both comparisons.
        const auto energy = hn::MulAdd(x, x, hn::Mul(y, y));
        const auto usable =
            hn::And(hn::Lt(energy, hn::Set(d, greatest_energy)), hn::Gt(scale, hn::Zero(d)));
        in.x[v] = hn::IfThenElseZero(usable, x);
        in.y[v] = hn::IfThenElseZero(usable, y);
        in.scale[v] = hn::IfThenElseZero(usable, hn::Min(scale, hn::Set(d, 1 / least_n0)));
        in.row[v] = row_numbers(table, seen.labels ? seen.labels + first : nullptr);
    }
}

template <typename Rows>
HWY_INLINE void weigh(const likelihood_table& table, size_t index, bool summed, const received& in,
                      float* HWY_RESTRICT scratch, likelihood& out)
{
    const floats d;
    const size_t lanes = hn::Lanes(d), terms = table.terms, stride = table.stride;
    for (size_t v = 0; v < tile; v++) {
        out.peak[v] = hn::Set(d, hwy::LowestValue<float>());
        out.sum[v] = hn::Zero(d);
    }
    const float* abc = &table.coefficients[index * terms * 3 * stride];
    for (size_t term = 0; term < terms; term++, abc += 3 * stride)
        for (size_t v = 0; v < tile; v++) {
            auto value = Rows::pick(abc + 2 * stride, in.row[v]);
            value = hn::MulAdd(Rows::pick(abc + stride, in.row[v]), in.y[v], value);
            value = hn::MulAdd(Rows::pick(abc, in.row[v]), in.x[v], value);
            hn::Store(value, d, scratch + (term * tile + v) * lanes);
            out.peak[v] = hn::Max(out.peak[v], value);
        }
    for (size_t term = 0; summed && term < terms; term++)
        for (size_t v = 0; v < tile; v++) {
            const auto below =
                hn::Sub(hn::Load(d, scratch + (term * tile + v) * lanes), out.peak[v]);
            const auto in_octaves = hn::Mul(in.scale[v], hn::Set(d, float(M_LOG2E)));
            out.sum[v] = hn::Add(out.sum[v], power_of_two(hn::Mul(below, in_octaves)));
        }
}

/// Writes a tile's soft values to `values`, all of one class before the next.
template <typename Rows>
HWY_INLINE void demap_tile(const likelihood_table& table, bool summed, const received& in,
                           float* scratch, float* values)
{
    const floats d;
    const size_t lanes = hn::Lanes(d);
    likelihood zero, other;
    weigh<Rows>(table, 0, summed, in, scratch, zero);
    for (size_t index = 1; index < table.classes; index++) {
        weigh<Rows>(table, index, summed, in, scratch, other);
        for (size_t v = 0; v < tile; v++, values += lanes) {
            auto soft = hn::Mul(hn::Sub(other.peak[v], zero.peak[v]), in.scale[v]);
            if (summed)
                soft = hn::Add(soft, log_ratio(other.sum[v], zero.sum[v]));
            hn::StoreU(soft, d, values);
        }
    }
}

/// Turns ratios to class 0, which follow a free place for it, into ratios to the best class.
HWY_INLINE void relative_to_best(float* values, size_t classes, size_t size)
{
    const floats d;
    for (size_t i = 0; i < size; i += hn::Lanes(d)) {
        auto best = hn::Zero(d);
        hn::Store(best, d, values + i);
        for (size_t index = 1; index < classes; index++)
            best = hn::Max(best, hn::Load(d, values + index * size + i));
        for (size_t index = 0; index < classes; index++) {
            float* own = values + index * size + i;
            hn::Store(hn::Sub(hn::Load(d, own), best), d, own);
        }
    }
}

template <typename Rows>
void demap_all(const likelihood_table& table, bool exact, observation seen, float* scratch,
               float* out, size_t out_stride)
{
    const size_t size = tile * hn::Lanes(floats());
    float* values = scratch + table.terms * size;
    std::complex<float> last_symbols[tile * max_lanes] = {};
    uint16_t last_labels[tile * max_lanes] = {};
    float last_reliabilities[tile * max_lanes] = {};
    for (size_t first = 0; first < seen.count; first += size, out += size * out_stride) {
        const size_t count = std::min(size, seen.count - first);
        // A padded copy lets the last few symbols take the same path, and so round the same way.
        if (count < size) {
            const auto padded = [=](auto* from, auto* to) {
                return from ? std::copy_n(from + first, count, to) - count : nullptr;
            };
            seen = {padded(seen.symbols, last_symbols), count, seen.n0,
                    padded(seen.labels, last_labels),
                    padded(seen.reliabilities, last_reliabilities)};
            first = 0;
        }
        received in;
        load(table, seen, first, in);
        const bool in_place = out_stride == 1 && count == size, joint = table.classes > 2;
        demap_tile<Rows>(table, exact && table.terms > 1, in, scratch,
                         in_place ? out : values + joint * size);
        if (joint)
            relative_to_best(values, table.classes, size);
        for (size_t index = 0; !in_place && index < table.values(); index++)
            for (size_t i = 0; i < count; i++)
                out[i * out_stride + index] = values[index * size + i];
    }
}

} // namespace

void demap_table(const likelihood_table& table, bool exact, const observation& seen, float* scratch,
                 float* out, size_t out_stride)
{
    const auto run = table.rows == 1                     ? demap_all<single_row>
                     : table.rows <= hn::Lanes(floats()) ? demap_all<shuffled_rows>
                                                         : demap_all<gathered_rows>;
    run(table, exact, seen, scratch, out, out_stride);
}

} // namespace gr::uep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::uep
{

HWY_EXPORT(demap_table);

demapper::demapper(const slot& part, size_t level, uint32_t given, metric kind)
    : d_exact(kind == metric::exact)
{
    const unsigned bits = part.levels.at(level).bits, shift = label_shift(part, level);
    const unsigned group = part.levels[level].component->metric_bits();
    unsigned known = 0;
    size_t scratch = 0;
    for (size_t earlier = 0; earlier < level; earlier++)
        if (given >> earlier & 1)
            known |= ((1u << part.levels[earlier].bits) - 1) << label_shift(part, earlier);
    for (unsigned done = group; done <= bits; done += group) {
        const unsigned wanted = ((1u << group) - 1) << (shift + bits - done);
        const auto& table = d_tables.emplace_back(part.points, known, wanted, kind);
        d_values_per_symbol += table.values();
        scratch = std::max(scratch, table.terms + table.classes);
    }
    d_scratch.resize(scratch);
}

void demapper::demap(const observation& seen, float* soft)
{
    for (const auto& table : d_tables) {
        HWY_DYNAMIC_DISPATCH(demap_table)
        (table, d_exact, seen, reinterpret_cast<float*>(d_scratch.data()), soft,
         d_values_per_symbol);
        soft += table.values();
    }
}

} // namespace gr::uep
#endif
