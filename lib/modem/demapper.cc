// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/demapper.h"

#include "modem/labels.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/demapper.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::uep::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
namespace
{

constexpr size_t max_lanes = likelihood_table::row_padding;
constexpr float least_n0 = 1e-10f;
constexpr float greatest_energy = 1e12f; // with least_n0, keeps sums of soft values finite
constexpr float negligible = -30.f;      // a smaller exponent adds nothing, and underflow is slow

using floats = hn::CappedTag<float, max_lanes>;
using integers = hn::RebindToSigned<floats>;
using vector = hn::Vec<floats>;

// Three ways to give each lane its own row's coefficient.
struct single_row {
    explicit single_row(hn::Vec<integers>) {}
    HWY_INLINE vector operator()(const float* rows) const { return hn::Set(floats(), *rows); }
};

struct shuffled_rows {
    explicit shuffled_rows(hn::Vec<integers> row) : indices(hn::IndicesFromVec(floats(), row)) {}
    HWY_INLINE vector operator()(const float* rows) const
    {
        return hn::TableLookupLanes(hn::LoadU(floats(), rows), indices);
    }
    decltype(hn::IndicesFromVec(floats(), hn::Zero(integers()))) indices;
};

struct gathered_rows {
    explicit gathered_rows(hn::Vec<integers> row) : indices(row) {}
    HWY_INLINE vector operator()(const float* rows) const
    {
        return hn::GatherIndex(floats(), rows, indices);
    }
    hn::Vec<integers> indices;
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

HWY_INLINE void store_strided(vector values, float* out, size_t stride, size_t count)
{
    const floats d;
    if (stride == 1 && count == hn::Lanes(d))
        return hn::StoreU(values, d, out);
    HWY_ALIGN float lanes[max_lanes];
    hn::Store(values, d, lanes);
    for (size_t i = 0; i < count; i++)
        out[i * stride] = lanes[i];
}

/// One vector of symbols, of which the first `count` are wanted.
template <typename Rows>
HWY_INLINE void demap_vector(const likelihood_table& table, bool exact, const observation& seen,
                             size_t first, size_t count, float* HWY_RESTRICT scratch, float* out,
                             size_t out_stride)
{
    const floats d;
    const size_t lanes = hn::Lanes(d), terms = table.terms, stride = table.stride;
    vector x, y;
    hn::LoadInterleaved2(d, reinterpret_cast<const float*>(seen.symbols + first), x, y);
    auto scale = hn::Set(d, 1 / std::max(least_n0, seen.n0));
    if (seen.gains)
        scale = hn::Mul(scale, hn::LoadU(d, seen.gains + first));
    // NaN fails both comparisons.
    const auto usable =
        hn::And(hn::Lt(hn::MulAdd(x, x, hn::Mul(y, y)), hn::Set(d, greatest_energy)),
                hn::Gt(scale, hn::Zero(d)));
    x = hn::IfThenElseZero(usable, x);
    y = hn::IfThenElseZero(usable, y);
    scale = hn::IfThenElseZero(usable, hn::Min(scale, hn::Set(d, 1 / least_n0)));
    const Rows pick(row_numbers(table, seen.labels ? seen.labels + first : nullptr));

    // A class's log-likelihood is peak * scale + log(sum).
    const bool summed = exact && terms > 1;
    const auto weigh = [&](size_t index, vector& peak, vector& sum) HWY_ATTR {
        const float* abc = &table.coefficients[index * terms * 3 * stride];
        peak = hn::Set(d, hwy::LowestValue<float>());
        for (size_t term = 0; term < terms; term++, abc += 3 * stride) {
            const auto value =
                hn::MulAdd(pick(abc), x, hn::MulAdd(pick(abc + stride), y, pick(abc + 2 * stride)));
            hn::StoreU(value, d, scratch + term * lanes);
            peak = hn::Max(peak, value);
        }
        sum = hn::Zero(d);
        for (size_t term = 0; summed && term < terms; term++) {
            const auto below = hn::Mul(hn::Sub(hn::LoadU(d, scratch + term * lanes), peak), scale);
            sum = hn::Add(sum, hn::Exp(d, hn::Max(below, hn::Set(d, negligible))));
        }
    };

    vector peak, sum;
    if (table.classes == 2) {
        vector zero_peak, zero_sum;
        weigh(0, zero_peak, zero_sum);
        weigh(1, peak, sum);
        auto soft = hn::Mul(hn::Sub(peak, zero_peak), scale);
        if (summed)
            soft = hn::Add(soft, hn::Log(d, hn::Div(sum, zero_sum)));
        return store_strided(soft, out, out_stride, count);
    }

    float* values = scratch + terms * lanes;
    auto best = hn::Set(d, hwy::LowestValue<float>());
    for (size_t index = 0; index < table.classes; index++) {
        weigh(index, peak, sum);
        const auto value = summed ? hn::MulAdd(peak, scale, hn::Log(d, sum)) : hn::Mul(peak, scale);
        hn::StoreU(value, d, values + index * lanes);
        best = hn::Max(best, value);
    }
    for (size_t index = 0; index < table.classes; index++)
        store_strided(hn::Sub(hn::LoadU(d, values + index * lanes), best), out + index, out_stride,
                      count);
}

template <typename Rows>
void demap_all(const likelihood_table& table, bool exact, observation seen, float* scratch,
               float* out, size_t out_stride)
{
    const size_t lanes = hn::Lanes(floats());
    std::complex<float> last_symbols[max_lanes] = {};
    uint16_t last_labels[max_lanes] = {};
    float last_gains[max_lanes] = {};
    for (size_t first = 0; first < seen.count; first += lanes, out += lanes * out_stride) {
        // A padded copy lets the last few symbols take the same path, and so round the same way.
        if (const size_t left = seen.count - first; left < lanes) {
            const auto padded = [=](auto* from, auto* to) {
                return from ? std::copy_n(from + first, left, to) - left : nullptr;
            };
            seen = {padded(seen.symbols, last_symbols), left, seen.n0,
                    padded(seen.labels, last_labels), padded(seen.gains, last_gains)};
            first = 0;
        }
        demap_vector<Rows>(table, exact, seen, first, std::min(lanes, seen.count - first), scratch,
                           out, out_stride);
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

static size_t values_of(const likelihood_table& table)
{
    return table.classes == 2 ? 1 : table.classes;
}

demapper::demapper(const slot& part, size_t level, uint32_t given, metric kind)
    : d_exact(kind == metric::exact)
{
    const unsigned bits = part.levels.at(level).bits, shift = label_shift(part, level);
    const unsigned group = part.levels[level].component->metric_bits();
    unsigned known = 0;
    for (size_t earlier = 0; earlier < level; earlier++)
        if (given >> earlier & 1)
            known |= ((1u << part.levels[earlier].bits) - 1) << label_shift(part, earlier);
    for (unsigned done = group; done <= bits; done += group) {
        const unsigned wanted = ((1u << group) - 1) << (shift + bits - done);
        const auto& table = d_tables.emplace_back(part.points, known, wanted, kind);
        d_values_per_symbol += values_of(table);
        d_scratch.resize(std::max(d_scratch.size(),
                                  (table.terms + table.classes) * likelihood_table::row_padding));
    }
}

void demapper::demap(const observation& seen, float* soft)
{
    for (const auto& table : d_tables) {
        HWY_DYNAMIC_DISPATCH(demap_table)
        (table, d_exact, seen, d_scratch.data(), soft, d_values_per_symbol);
        soft += values_of(table);
    }
}

} // namespace gr::uep
#endif
