// SPDX-License-Identifier: GPL-3.0-or-later
// Ordered statistics decoding, on the parity-check matrix.
//
// Gaussian elimination turns the n - k least reliable independent columns into unit vectors, one
// for each row. The other k bits are the most reliable *basis*, and the reduced column of each
// lists the unreliable bits that must flip with it. A candidate's *cost* is the sum of the
// *weights*, |LLR|, of the bits that it flips. A *price* is a cost rounded down to 8 bits, for a
// quick first test.
//
// The matrix is stored as byte planes (plane j holds byte j of every column). So one vector
// operation treats up to 64 columns, and byte shuffles look up the prices of as many candidates.
#include "codes/ordered_statistics.h"

#include <algorithm>
#include <array>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/ordered_statistics.cc"
#include <hwy/foreach_target.h>
#include <hwy/aligned_allocator.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::uep::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
namespace
{

constexpr size_t max_planes = max_block_length / 8;
constexpr size_t padding = 64;      // bytes in the widest vector that is used
constexpr float full_scale = 250.f; // the best cost so far, in the units of the 8-bit prices

constexpr size_t max_paired = 128; // the largest basis whose pairs are worth listing

using byte_lanes = hn::CappedTag<uint8_t, padding>;

template <typename T>
hwy::AlignedFreeUniquePtr<T[]> filled(size_t count, T value)
{
    auto memory = hwy::AllocateAligned<T>(count);
    std::fill_n(memory.get(), count, value);
    return memory;
}

/// All the ways to complete a test pattern with its last one or two flips of basis bits. Each takes
/// one SIMD lane, so that many candidates are priced at once.
struct endings {
    endings(size_t k, size_t planes, size_t flips) : size(flips), starts(k + 1)
    {
        for (size_t first = 0; first < k; starts[++first] = bits.size())
            for (size_t last = first + size - 1; last < (size == 1 ? first + 1 : k); last++)
                bits.push_back({static_cast<uint16_t>(first), static_cast<uint16_t>(last)});
        stride = hwy::RoundUpTo(bits.size(), padding) + padding;
        columns = filled<uint8_t>(planes * stride, 0);
        prices = filled<uint8_t>(stride, 255);
    }

    size_t size; ///< flips in each ending: 1 or 2
    size_t stride;
    std::vector<std::array<uint16_t, 2>> bits; ///< the first and the last basis bit that each flips
    std::vector<size_t> starts;                ///< the lane at which each first bit begins
    hwy::AlignedFreeUniquePtr<uint8_t[]> columns; ///< the sum of their reduced columns, in planes
    hwy::AlignedFreeUniquePtr<uint8_t[]> prices;  ///< padded with 255, which never passes the test
};

/// `Planes` is the number of bytes in a syndrome, or 0 to take that from the code at run time.
/// `Chunks` is the number of 64-bit words that hold them.
template <size_t Planes, size_t Chunks = 1>
class ordered_statistics : public corrector
{
public:
    ordered_statistics(const code_matrices& matrices, unsigned order, unsigned distance)
        : d_n(matrices.length), d_k(matrices.dimension), d_checks(d_n - d_k),
          d_order(std::min<size_t>(order, d_k)), d_distance(distance),
          d_stride(hwy::RoundUpTo(d_n, padding)),
          d_check_matrix(filled<uint8_t>(planes() * d_stride, 0)),
          d_reduced(filled<uint8_t>(planes() * d_stride, 0)), d_singles(d_k, planes(), 1),
          d_pairs(d_order > 2 && d_k <= max_paired ? d_k : 0, planes(), 2),
          d_keys(filled<int32_t>(d_stride, INT32_MAX)), d_ranks(filled<int32_t>(d_stride, 0)),
          d_prices(filled<uint8_t>(planes() * 32, 0)), d_sorted(d_n), d_basis(d_k),
          d_basis_weights(d_k), d_rows(d_checks), d_row_places(planes() * 8),
          d_row_weights(planes() * 8), d_chosen(d_order), d_best_chosen(d_order)
    {
        uint8_t column[max_planes];
        for (size_t i = 0; i < d_n; i++) {
            pack_bits(matrices.check_columns[i].data(), column, d_checks);
            for (size_t j = 0; j < planes(); j++)
                d_check_matrix[j * d_stride + i] = column[j];
        }
    }

    void correct(const float* llrs, uint8_t* word, const uint64_t* syndrome) override
    {
        sort_by_reliability(llrs);
        std::copy_n(syndrome, chunks(), d_syndrome.begin());
        eliminate(llrs);
        search();
        for (size_t i = 0; i < d_best_count; i++)
            word[d_basis[d_best_chosen[i]]] ^= 1;
        for_each_row(d_best_pattern, [&](size_t row) { word[d_row_places[row]] ^= 1; });
    }

private:
    /// A set of the reduced matrix's rows, and so of unreliable bits.
    using pattern = std::array<uint64_t, Chunks>;

    size_t planes() const { return Planes ? Planes : (d_checks + 7) / 8; }
    size_t chunks() const { return Chunks == 1 ? 1 : (planes() + 7) / 8; }

    static uint8_t byte_of(const pattern& rows, size_t j) { return rows[j / 8] >> (j % 8 * 8); }

    HWY_INLINE pattern add_column(pattern rows, const uint8_t* column, size_t stride) const
    {
        for (size_t j = 0; j < planes(); j++)
            rows[j / 8] ^= uint64_t{column[j * stride]} << (j % 8 * 8);
        return rows;
    }

    template <typename Visit>
    HWY_INLINE void for_each_row(const pattern& rows, Visit visit) const
    {
        for (size_t chunk = 0; chunk < chunks(); chunk++)
            for (uint64_t left = rows[chunk]; left; left &= left - 1)
                visit(chunk * 64 + hwy::Num0BitsBelowLS1Bit_Nonzero64(left));
    }

    float weight_of(const pattern& rows) const
    {
        float sum = 0;
        for_each_row(rows, [&](size_t row) { sum += d_row_weights[row]; });
        return sum;
    }

    void sort_by_reliability(const float* llrs)
    {
        // The magnitudes of floats sort like their bit patterns. The lowest bits are replaced by
        // the index, which breaks ties.
        constexpr int32_t place_mask = max_block_length - 1;
        const int32_t n = static_cast<int32_t>(d_n);
        int32_t* HWY_RESTRICT keys = d_keys.get();
        std::memcpy(keys, llrs, d_n * sizeof(float));
        for (int32_t i = 0; i < n; i++)
            keys[i] = (keys[i] & INT32_MAX & ~place_mask) | i;
#if HWY_TARGET == HWY_SCALAR
        std::sort(keys, keys + n);
        for (int32_t i = 0; i < n; i++)
            d_sorted[i] = keys[i] & place_mask;
#else
        // A key's rank is the number of smaller keys. Counting takes n^2 steps, but they vectorise
        // and have no branches.
        const hn::CappedTag<int32_t, padding / 4> d;
        const size_t lanes = hn::Lanes(d);
        for (size_t i = 0; i < d_n; i += 4 * lanes) {
            auto a = hn::Zero(d), b = a, c = a, e = a;
            for (int32_t other = 0; other < n; other++) {
                const auto key = hn::Set(d, keys[other]);
                const auto count = [&](auto rank, size_t vector) HWY_ATTR {
                    const auto difference = hn::Sub(key, hn::Load(d, keys + i + vector * lanes));
                    return hn::Sub(rank, hn::BroadcastSignBit(difference));
                };
                a = count(a, 0), b = count(b, 1), c = count(c, 2), e = count(e, 3);
            }
            hn::Store(a, d, &d_ranks[i]);
            hn::Store(b, d, &d_ranks[i + lanes]);
            hn::Store(c, d, &d_ranks[i + 2 * lanes]);
            hn::Store(e, d, &d_ranks[i + 3 * lanes]);
        }
        for (int32_t i = 0; i < n; i++)
            d_sorted[d_ranks[i]] = i;
#endif
    }

    /// Gaussian elimination, least reliable column first. It splits the bits into the basis and one
    /// pivot for each row, both in order of rising reliability.
    void eliminate(const float* llrs)
    {
        const byte_lanes d;
        const size_t stride = d_stride;
        uint8_t* HWY_RESTRICT reduced = d_reduced.get();
        std::copy_n(d_check_matrix.get(), planes() * stride, reduced);
        pattern used{}, syndrome = d_syndrome;
        size_t pivots = 0, in_basis = 0, rank = 0;
        for (; pivots < d_checks; rank++) {
            const size_t place = d_sorted[rank];
            pattern column = add_column({}, reduced + place, stride);
            size_t chunk = 0;
            while (chunk + 1 < chunks() && !(column[chunk] & ~used[chunk]))
                chunk++;
            const uint64_t free_rows = column[chunk] & ~used[chunk];
            if (!free_rows) {
                d_basis[in_basis++] = place;
                continue;
            }
            const size_t bit = hwy::Num0BitsBelowLS1Bit_Nonzero64(free_rows);
            const size_t row = chunk * 64 + bit;
            used[chunk] |= uint64_t{1} << bit;
            column[chunk] ^= uint64_t{1} << bit;
            d_rows[pivots++] = row;
            d_row_places[row] = place;
            d_row_weights[row] = std::fabs(llrs[place]);

            const uint64_t syndrome_has_row = -(syndrome[chunk] >> bit & 1);
            for (size_t c = 0; c < chunks(); c++)
                syndrome[c] ^= column[c] & syndrome_has_row;
            const auto row_bit = hn::Set(d, static_cast<uint8_t>(1 << row % 8));
            for (size_t i = 0; i < stride; i += hn::Lanes(d)) {
                const auto has_row =
                    hn::TestBit(hn::Load(d, reduced + row / 8 * stride + i), row_bit);
                for (size_t j = 0; j < planes(); j++) {
                    uint8_t* bytes = reduced + j * stride + i;
                    const auto added = hn::IfThenElseZero(has_row, hn::Set(d, byte_of(column, j)));
                    hn::Store(hn::Xor(hn::Load(d, bytes), added), d, bytes);
                }
            }
        }
        d_syndrome = syndrome;
        std::copy(d_sorted.begin() + rank, d_sorted.end(), d_basis.begin() + in_basis);
        for (size_t i = 0; i < d_k; i++)
            d_basis_weights[i] = std::fabs(llrs[d_basis[i]]);
    }

    void list_singles()
    {
        const size_t k = d_k, from_stride = d_stride, to_stride = d_singles.stride;
        const uint8_t* HWY_RESTRICT from = d_reduced.get();
        const uint32_t* HWY_RESTRICT basis = d_basis.data();
        uint8_t* HWY_RESTRICT to = d_singles.columns.get();
        for (size_t i = 0; i < k; i++)
            for (size_t j = 0; j < planes(); j++)
                to[j * to_stride + i] = from[j * from_stride + basis[i]];
    }

    /// Lists all pairs of basis bits as endings. With a small basis, single flips would leave most
    /// SIMD lanes idle.
    void list_pairs()
    {
        const byte_lanes d;
        // A store may run into the next bit's pairs, which are written after it.
        const auto combine = [&](const uint8_t* singles, uint8_t* pairs, auto sum) HWY_ATTR {
            for (size_t first = 0; first + 1 < d_k; first++)
                for (size_t i = 0; first + 1 + i < d_k; i += hn::Lanes(d))
                    hn::StoreU(
                        sum(hn::Set(d, singles[first]), hn::LoadU(d, singles + first + 1 + i)), d,
                        pairs + d_pairs.starts[first] + i);
        };
        for (size_t j = 0; j < planes(); j++)
            combine(&d_singles.columns[j * d_singles.stride], &d_pairs.columns[j * d_pairs.stride],
                    [](auto a, auto b) HWY_ATTR { return hn::Xor(a, b); });
        combine(d_singles.prices.get(), d_pairs.prices.get(),
                [](auto a, auto b) HWY_ATTR { return hn::SaturatedAdd(a, b); });
    }

    /// Rounds the weights down to bytes, and tabulates the price of every nibble of a pattern.
    void set_prices()
    {
        const float scale = d_scale = full_scale / std::max(d_best, 1e-30f);
        const auto round_down = [scale](const std::vector<float>& weights, uint8_t* prices) {
            const float* HWY_RESTRICT from = weights.data();
            for (size_t i = 0, count = weights.size(); i < count; i++)
                prices[i] = static_cast<uint8_t>(std::min(255.f, from[i] * scale));
        };
        round_down(d_basis_weights, d_singles.prices.get());
        uint8_t row_prices[max_block_length];
        round_down(d_row_weights, row_prices);
        const hn::CappedTag<uint8_t, 16> d;
        for (size_t nibble = 0; nibble < 2 * planes(); nibble++)
            for (size_t value = 0; value < 16; value += hn::Lanes(d)) {
                const auto values = hn::Iota(d, static_cast<uint8_t>(value));
                auto sum = hn::Zero(d);
                for (size_t bit = 0; bit < 4; bit++) {
                    const auto set =
                        hn::TestBit(values, hn::Set(d, static_cast<uint8_t>(1 << bit)));
                    const auto price = hn::Set(d, row_prices[4 * nibble + bit]);
                    sum = hn::SaturatedAdd(sum, hn::IfThenElseZero(set, price));
                }
                hn::Store(sum, d, &d_prices[16 * nibble + value]);
            }
    }

    /// A lower bound on the cost of the non-basis bits in any other code word that flips `flips`
    /// basis bits.
    float least_row_cost(size_t flips) const
    {
        // Such a word differs from the best one in at least d_distance places. The best word's
        // flips and these `flips` account for only some. The rest must be non-basis bits that the
        // best word does not flip, and at best they are the cheapest of those.
        size_t explained = flips + d_best_count;
        for (size_t chunk = 0; chunk < chunks(); chunk++)
            explained += hwy::PopCount(d_best_pattern[chunk]);
        float cost = 0;
        for (size_t i = 0; i < d_checks && explained < d_distance; i++) {
            const size_t row = d_rows[i];
            const bool left_alone = !(d_best_pattern[row / 64] >> row % 64 & 1);
            cost += d_row_weights[row] * left_alone;
            explained += left_alone;
        }
        return cost;
    }

    void search()
    {
        d_best_pattern = d_syndrome;
        d_best_count = 0;
        d_best = weight_of(d_syndrome);
        d_scale = 0;
        float cheapest = 0;
        for (d_count = 1; d_count <= d_order; d_count++) {
            cheapest += d_basis_weights[d_count - 1];
            if (cheapest >= d_best)
                return;
            d_row_floor = least_row_cost(d_count);
            if (cheapest + d_row_floor >= d_best)
                continue;
            if (d_scale == 0)
                list_singles();
            if (d_best * d_scale < full_scale / 2)
                set_prices();
            const bool paired = d_count > 2 && !d_pairs.bits.empty();
            if (paired)
                list_pairs();
            if (d_count == 1)
                finish(d_singles, 0, 0, d_syndrome);
            else
                choose(paired ? d_pairs : d_singles, 0, 0, 0, d_syndrome);
        }
    }

    /// Recursively enumerates the test patterns: tries each basis bit from `first` on as flip
    /// number `depth`, and leaves the last flips to finish().
    void choose(const endings& ends, size_t depth, size_t first, float cost, const pattern& rows)
    {
        const size_t left = d_count - depth;
        for (size_t i = first; i + left <= d_k; i++) {
            float least = cost + d_row_floor;
            for (size_t next = i; next < i + left; next++)
                least += d_basis_weights[next];
            if (least >= d_best)
                return;
            d_chosen[depth] = i;
            const pattern flipped = add_column(rows, &d_singles.columns[i], d_singles.stride);
            if (left == ends.size + 1)
                finish(ends, ends.starts[i + 1], cost + d_basis_weights[i], flipped);
            else
                choose(ends, depth + 1, i + 1, cost + d_basis_weights[i], flipped);
        }
    }

    /// Tries the endings from lane `first` on.
    HWY_INLINE void finish(const endings& ends, size_t first, float cost, const pattern& rows)
    {
        const byte_lanes d;
        const auto low_nibble = hn::Set(d, uint8_t{15});
        const auto price = [&](size_t nibble, auto values) HWY_ATTR {
#if HWY_TARGET == HWY_SCALAR
            return hn::Set(d, d_prices[16 * nibble + hn::GetLane(values)]);
#else
            return hn::TableLookupBytes(hn::LoadDup128(d, &d_prices[16 * nibble]), values);
#endif
        };
        for (size_t i = first; i < ends.bits.size(); i += hn::Lanes(d)) {
            if (cost + ends.size * d_basis_weights[ends.bits[i][0]] + d_row_floor >= d_best)
                return;
            auto low = hn::LoadU(d, &ends.prices[i]), high = hn::Zero(d);
            for (size_t j = 0; j < planes(); j++) {
                const auto bytes = hn::Xor(hn::LoadU(d, &ends.columns[j * ends.stride + i]),
                                           hn::Set(d, byte_of(rows, j)));
                low = hn::SaturatedAdd(low, price(2 * j, hn::And(bytes, low_nibble)));
                high = hn::SaturatedAdd(high, price(2 * j + 1, hn::ShiftRight<4>(bytes)));
            }
            // Prices are rounded down, so only a candidate under the limit can be better.
            const auto total = hn::SaturatedAdd(low, high);
            const auto under_limit = [&]() HWY_ATTR {
                const float room = std::max(0.f, (d_best - cost) * d_scale);
                return hn::Lt(total, hn::Set(d, static_cast<uint8_t>(room + 1)));
            };
            auto promising = under_limit();
            while (HWY_UNLIKELY(!hn::AllFalse(d, promising))) {
                const auto lane = static_cast<uint8_t>(hn::FindFirstTrue(d, promising));
                consider(ends, i + lane, cost, rows);
                promising = hn::And(under_limit(), hn::Gt(hn::Iota(d, 0), hn::Set(d, lane)));
            }
        }
    }

    HWY_NOINLINE void consider(const endings& ends, size_t lane, float cost, const pattern& rows)
    {
        const auto [first, last] = ends.bits[lane];
        const pattern flipped = add_column(rows, &ends.columns[lane], ends.stride);
        cost += d_basis_weights[first] + (ends.size == 2 ? d_basis_weights[last] : 0);
        cost += weight_of(flipped);
        if (cost >= d_best)
            return;
        d_best = cost;
        d_best_pattern = flipped;
        d_best_count = d_count;
        d_chosen[d_count - ends.size] = first;
        d_chosen[d_count - 1] = last;
        std::copy_n(d_chosen.begin(), d_count, d_best_chosen.begin());
    }

    const size_t d_n, d_k, d_checks, d_order, d_distance, d_stride;
    hwy::AlignedFreeUniquePtr<uint8_t[]> d_check_matrix, d_reduced;
    endings d_singles, d_pairs;
    hwy::AlignedFreeUniquePtr<int32_t[]> d_keys, d_ranks;
    hwy::AlignedFreeUniquePtr<uint8_t[]> d_prices;
    std::vector<uint32_t> d_sorted, d_basis;
    std::vector<float> d_basis_weights;
    std::vector<uint32_t> d_rows, d_row_places;
    std::vector<float> d_row_weights;
    std::vector<size_t> d_chosen, d_best_chosen;
    pattern d_syndrome{}, d_best_pattern{};
    size_t d_count = 0, d_best_count = 0; // flips of basis bits, now and in the best word
    float d_best = 0, d_scale = 0, d_row_floor = 0;
};

template <size_t Planes>
std::unique_ptr<corrector> make_unrolled(const code_matrices& matrices, unsigned order,
                                         unsigned distance)
{
    const size_t planes = (matrices.length - matrices.dimension + 7) / 8;
    if constexpr (Planes > 0) {
        if (planes == Planes)
            return std::make_unique<ordered_statistics<Planes>>(matrices, order, distance);
        return make_unrolled<Planes - 1>(matrices, order, distance);
    } else {
        if (planes <= 16)
            return std::make_unique<ordered_statistics<0, 2>>(matrices, order, distance);
        return std::make_unique<ordered_statistics<0, max_planes / 8>>(matrices, order, distance);
    }
}

} // namespace

std::unique_ptr<corrector> make_for_target(const code_matrices& matrices, unsigned order,
                                           unsigned distance)
{
    // Unrolling costs build time, so only the targets that are fast anyway get it.
    constexpr bool wide = HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_SSE4;
    return make_unrolled<wide ? 6 : 0>(matrices, order, distance);
}

} // namespace gr::uep::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::uep
{

HWY_EXPORT(make_for_target);

std::unique_ptr<corrector> make_ordered_statistics(const code_matrices& matrices, unsigned order,
                                                   unsigned distance)
{
    if (matrices.dimension == matrices.length)
        return nullptr;
    return HWY_DYNAMIC_DISPATCH(make_for_target)(matrices, order, distance);
}

} // namespace gr::uep
#endif
