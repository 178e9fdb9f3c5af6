// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/demapper.h"

#include "modem/labels.h"

#include <algorithm>
#include <cmath>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/demapper.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "modem/fast_math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::uep::HWY_NAMESPACE
{
namespace
{

constexpr size_t lanes = HWY_MIN(likelihood_table::row_padding, HWY_LANES(float));
constexpr size_t tile = 4; // vectors in flight, to hide latency
constexpr size_t run = demapper::run_symbols;
constexpr float least_n0 = 1e-10f;
constexpr float greatest_energy = 1e12f; // with least_n0, this keeps sums of LLRs finite

using rows = hn::Vec<integers>;

// Each SIMD lane holds one symbol, whose decided bits select a row of the likelihood table. These
// structs fetch a coefficient from each lane's row, in the fastest way for the number of rows.
// index() converts row numbers to the form that pick() takes.
struct single_row {
    static HWY_INLINE rows index(rows row) { return row; }
    static HWY_INLINE vector pick(const float* all, rows) { return hn::Set(floats(), *all); }
};

struct shuffled_rows {
    static HWY_INLINE rows index(rows row) { return row; }
    static HWY_INLINE vector pick(const float* all, rows row)
    {
        return hn::TableLookupLanes(hn::LoadU(floats(), all), hn::IndicesFromVec(floats(), row));
    }
};

struct gathered_rows {
    static HWY_INLINE rows index(rows row) { return row; }
    static HWY_INLINE vector pick(const float* all, rows row)
    {
        return hn::GatherIndex(floats(), all, row);
    }
};

#if HWY_TARGET == HWY_SCALAR
using four_rows = gathered_rows;
#else
/// A shuffle within 16 bytes is several times as fast as one across the vector.
struct four_rows {
    static HWY_INLINE rows index(rows row)
    {
        const integers d;
        return hn::Add(hn::Mul(row, hn::Set(d, 0x04040404)), hn::Set(d, 0x03020100));
    }
    static HWY_INLINE vector pick(const float* all, rows bytes)
    {
        const auto table = hn::BitCast(integers(), hn::LoadDup128(floats(), all));
        return hn::BitCast(floats(), hn::TableLookupBytes(table, bytes));
    }
};
#endif

/// A run of symbols, padded to whole tiles.
struct received {
    HWY_ALIGN float x[run], y[run];
    HWY_ALIGN float scale[run]; // 1 / N0, or 0 for an erased symbol
    HWY_ALIGN int32_t labels[run];
    size_t count;
};

/// Converts symbols to planar form, and erases the unusable ones. `seen` must hold whole tiles.
void load(const observation& seen, received& in)
{
    const floats d;
    const auto steady = hn::Set(d, 1 / std::max(least_n0, seen.n0));
    const auto* const symbols = reinterpret_cast<const float*>(seen.symbols);
    const float* const reliabilities = seen.reliabilities;
    const size_t count = in.count = seen.count;
    for (size_t i = 0; i < count; i += lanes) {
        vector x, y;
        hn::LoadInterleaved2(d, symbols + 2 * i, x, y);
        const auto scale =
            reliabilities ? hn::Mul(steady, hn::LoadU(d, reliabilities + i)) : steady;
        // NaN fails both comparisons.
        const auto energy = hn::MulAdd(x, x, hn::Mul(y, y));
        const auto usable =
            hn::And(hn::Lt(energy, hn::Set(d, greatest_energy)), hn::Gt(scale, hn::Zero(d)));
        hn::Store(hn::IfThenElseZero(usable, x), d, in.x + i);
        hn::Store(hn::IfThenElseZero(usable, y), d, in.y + i);
        hn::Store(hn::IfThenElseZero(usable, hn::Min(scale, hn::Set(d, 1 / least_n0))), d,
                  in.scale + i);
    }
    if (seen.labels)
        std::copy_n(seen.labels, count, in.labels);
}

/// Finds each symbol's row of the table from its decided bits, in the form that `Rows` takes.
template <typename Rows>
HWY_INLINE void find_rows(const likelihood_table& table, const received& in, int32_t* found)
{
    const integers d;
    const size_t count = in.count, keys = table.key_shifts.size();
    for (size_t key = 0; key < keys; key++) {
        const auto shift = static_cast<int>(table.key_shifts[key]);
        for (size_t i = 0; i < count; i += lanes) {
            auto row =
                hn::And(hn::ShiftRightSame(hn::Load(d, in.labels + i), shift), hn::Set(d, 1));
            if (key > 0)
                row = hn::Add(hn::ShiftLeft<1>(hn::Load(d, found + i)), row);
            hn::Store(key + 1 == keys ? Rows::index(row) : row, d, found + i);
        }
    }
}

template <typename Rows>
HWY_INLINE rows load_rows(const int32_t* found)
{
    return std::is_same_v<Rows, single_row> ? hn::Zero(integers()) : hn::Load(integers(), found);
}

/// Moves the greatest of `count` values to the front.
template <size_t count>
HWY_INLINE void greatest_first(vector* values)
{
    if constexpr (count > 1) {
        vector* const rival = values + count / 2;
        greatest_first<count / 2>(values);
        greatest_first<count / 2>(rival);
        const auto lesser = hn::Min(*values, *rival);
        *values = hn::Max(*values, *rival);
        *rival = lesser;
    }
}

/// The fast path for a bit that depends on I or Q alone, with few amplitudes, as in square QAM.
/// Each class's greatest term is factored out, and so needs no exponential. The work is split into
/// three loops, because in one the steps would stall on each other's results.
template <typename Rows, size_t terms>
void demap_axis(const likelihood_table& table, bool, const received& in, float*,
                float* HWY_RESTRICT values)
{
    const floats d;
    HWY_ALIGN int32_t found[run];
    find_rows<Rows>(table, in, found);
    HWY_ALIGN float lesser_terms[2 * terms * run];
    constexpr size_t stride = likelihood_table::row_padding, lesser = terms - 1;
    const float* const place = *table.axis == 0 ? in.x : in.y;
    const float* const slopes = &table.coefficients[*table.axis * stride];
    const float* const offsets = &table.coefficients[2 * stride];
    const size_t count = in.count;

    float* end = lesser_terms;
    for (size_t i = 0; i < count; i += lanes) {
        const auto u = hn::Load(d, place + i), scale = hn::Load(d, in.scale + i);
        const auto octaves = hn::Mul(scale, hn::Set(d, float(M_LOG2E)));
        const auto row = load_rows<Rows>(found + i);
        vector term[2 * terms];
        for (size_t t = 0; t < 2 * terms; t++)
            term[t] = hn::MulAdd(Rows::pick(slopes + 3 * stride * t, row), u,
                                 Rows::pick(offsets + 3 * stride * t, row));
        for (size_t first = 0; first < 2 * terms; first += terms) {
            greatest_first<terms>(term + first);
            for (size_t t = 1; t < terms; t++, end += lanes)
                hn::Store(hn::Mul(hn::Sub(term[first + t], term[first]), octaves), d, end);
        }
        hn::Store(hn::Mul(hn::Sub(term[terms], term[0]), scale), d, values + i);
    }
    if constexpr (terms > 1) {
        for (float* each = lesser_terms; each != end; each += lanes)
            hn::Store(power_of_two(hn::Load(d, each)), d, each);
        const float* next = lesser_terms;
        for (size_t i = 0; i < count; i += lanes) {
            vector sum[2] = {hn::Set(d, 1), hn::Set(d, 1)};
            for (size_t t = 0; t < 2 * lesser; t++, next += lanes)
                sum[t / lesser] = hn::Add(sum[t / lesser], hn::Load(d, next));
            hn::Store(hn::Add(hn::Load(d, values + i), log_ratio(sum[1], sum[0])), d, values + i);
        }
    }
}

/// A class's log-likelihood is peak * scale + log(sum).
struct likelihood {
    vector peak, sum;

    // An implicit constructor would lack the SIMD target's attributes, which NEON's vectors need.
    HWY_INLINE likelihood() {}
    HWY_INLINE likelihood(vector peak, vector sum) : peak(peak), sum(sum) {}
};

/// A class's likelihood for the tile that begins at symbol `first`.
template <typename Rows>
HWY_INLINE void class_likelihood(const likelihood_table& table, size_t index, bool summed,
                                 const received& in, const int32_t* found, size_t first,
                                 float* HWY_RESTRICT scratch, likelihood* out)
{
    const floats d;
    const size_t terms = table.terms, stride = table.stride;
    for (size_t v = 0; v < tile; v++)
        out[v] = {hn::Set(d, hwy::LowestValue<float>()), hn::Zero(d)};
    const float* abc = &table.coefficients[index * terms * 3 * stride];
    for (size_t term = 0; term < terms; term++, abc += 3 * stride)
        for (size_t v = 0; v < tile; v++) {
            const size_t i = first + v * lanes;
            const auto row = load_rows<Rows>(found + i);
            auto value = Rows::pick(abc + 2 * stride, row);
            value = hn::MulAdd(Rows::pick(abc + stride, row), hn::Load(d, in.y + i), value);
            value = hn::MulAdd(Rows::pick(abc, row), hn::Load(d, in.x + i), value);
            hn::Store(value, d, scratch + (term * tile + v) * lanes);
            out[v].peak = hn::Max(out[v].peak, value);
        }
    for (size_t term = 0; summed && term < terms; term++)
        for (size_t v = 0; v < tile; v++) {
            const auto below =
                hn::Sub(hn::Load(d, scratch + (term * tile + v) * lanes), out[v].peak);
            const auto octaves =
                hn::Mul(hn::Load(d, in.scale + first + v * lanes), hn::Set(d, float(M_LOG2E)));
            out[v].sum = hn::Add(out[v].sum, power_of_two(hn::Mul(below, octaves)));
        }
}

/// Turns log-likelihoods relative to class 0 into ones relative to the best class. On entry, the
/// run of class 0 itself is not filled in.
HWY_INLINE void relative_to_best(float* values, size_t classes, size_t count)
{
    const floats d;
    for (size_t i = 0; i < count; i += lanes) {
        auto best = hn::Zero(d);
        hn::Store(best, d, values + i);
        for (size_t index = 1; index < classes; index++)
            best = hn::Max(best, hn::Load(d, values + index * run + i));
        for (size_t index = 0; index < classes; index++) {
            float* own = values + index * run + i;
            hn::Store(hn::Sub(hn::Load(d, own), best), d, own);
        }
    }
}

/// The general path, for any table. `values` receives `run` floats for each of the table's outputs,
/// one output after the other.
template <typename Rows>
void demap_plane(const likelihood_table& table, bool summed, const received& in, float* scratch,
                 float* values)
{
    const floats d;
    HWY_ALIGN int32_t found[run];
    find_rows<Rows>(table, in, found);
    const bool joint = table.classes > 2;
    for (size_t first = 0; first < in.count; first += tile * lanes) {
        likelihood zero[tile], other[tile];
        class_likelihood<Rows>(table, 0, summed, in, found, first, scratch, zero);
        for (size_t index = 1; index < table.classes; index++) {
            class_likelihood<Rows>(table, index, summed, in, found, first, scratch, other);
            for (size_t v = 0; v < tile; v++) {
                const size_t i = first + v * lanes;
                auto llrs =
                    hn::Mul(hn::Sub(other[v].peak, zero[v].peak), hn::Load(d, in.scale + i));
                if (summed)
                    llrs = hn::Add(llrs, log_ratio(other[v].sum, zero[v].sum));
                hn::Store(llrs, d, values + (joint ? index * run : 0) + i);
            }
        }
    }
    if (joint)
        relative_to_best(values, table.classes, in.count);
}

using kernel = void (*)(const likelihood_table&, bool, const received&, float*, float*);

template <typename Rows>
kernel choose_kernel(const likelihood_table& table, bool exact)
{
    if (table.axis && table.classes == 2) {
        if (table.terms == 1)
            return demap_axis<Rows, 1>;
        if (exact && table.terms == 2)
            return demap_axis<Rows, 2>;
        if (exact && table.terms == 4)
            return demap_axis<Rows, 4>;
    }
    return demap_plane<Rows>;
}

kernel choose_kernel(const likelihood_table& table, bool exact)
{
    return table.rows == 1       ? choose_kernel<single_row>(table, exact)
           : table.rows <= 4     ? choose_kernel<four_rows>(table, exact)
           : table.rows <= lanes ? demap_plane<shuffled_rows>
                                 : demap_plane<gathered_rows>;
}

/// Puts each symbol's `width` values side by side.
void interleave(const float* values, size_t width, size_t count, float* HWY_RESTRICT llrs)
{
    const floats d;
    const auto value = [&](size_t index, size_t i) HWY_ATTR {
        return hn::Load(d, values + index * run + i);
    };
    size_t i = 0;
    for (; width == 1 && i + lanes <= count; i += lanes)
        hn::StoreU(value(0, i), d, llrs + i);
    for (; width == 2 && i + lanes <= count; i += lanes)
        hn::StoreInterleaved2(value(0, i), value(1, i), d, llrs + 2 * i);
    for (; width == 4 && i + lanes <= count; i += lanes)
        hn::StoreInterleaved4(value(0, i), value(1, i), value(2, i), value(3, i), d, llrs + 4 * i);
    for (size_t index = 0; index < width; index++)
        for (size_t rest = i; rest < count; rest++)
            llrs[rest * width + index] = values[index * run + rest];
}

} // namespace

void demap_tables(const std::vector<likelihood_table>& tables, bool exact, const observation& seen,
                  size_t width, float* scratch, float* llrs)
{
    std::complex<float> last_symbols[run];
    uint16_t last_labels[run];
    float last_reliabilities[run];
    received in;
    for (size_t first = 0; first < seen.count; first += run, llrs += run * width) {
        // A padded copy lets the last few symbols take the same path, and so round the same way.
        const size_t count = std::min(run, seen.count - first);
        const size_t padded = (count + tile * lanes - 1) / (tile * lanes) * (tile * lanes);
        const auto part = [=](auto* all, auto* copy) -> decltype(all) {
            if (!all || count == padded)
                return all ? all + first : nullptr;
            std::fill(std::copy_n(all + first, count, copy), copy + padded, 0);
            return copy;
        };
        load({part(seen.symbols, last_symbols), padded, seen.n0, part(seen.labels, last_labels),
              part(seen.reliabilities, last_reliabilities)},
             in);
        float* values = scratch;
        for (const likelihood_table& table : tables) {
            choose_kernel(table, exact)(table, exact && table.terms > 1, in, scratch + width * run,
                                        values);
            values += table.values() * run;
        }
        interleave(scratch, width, count, llrs);
    }
}

} // namespace gr::uep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::uep
{

HWY_EXPORT(demap_tables);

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
        scratch = std::max(scratch, table.terms);
    }
    d_scratch.resize(d_values_per_symbol + scratch);
}

void demapper::demap(const observation& seen, float* llrs)
{
    HWY_DYNAMIC_DISPATCH(demap_tables)
    (d_tables, d_exact, seen, d_values_per_symbol, reinterpret_cast<float*>(d_scratch.data()),
     llrs);
}

} // namespace gr::uep
#endif
