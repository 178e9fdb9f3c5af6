// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/weight_enumerator.h"

#include <algorithm>
#include <stdexcept>

namespace gr::uep
{
namespace
{

constexpr size_t table_rows = 10;
// Most words have one of a few weights. Each weight has several histogram cells, so that an
// increment need not wait for the previous one to the same address.
constexpr size_t cells = 4;

using limbs = std::vector<uint64_t>;

limbs to_limbs(const uint8_t* bits, size_t length)
{
    limbs packed((length + 63) / 64);
    for (size_t i = 0; i < length; i++)
        packed[i / 64] |= uint64_t{bits[i] & 1u} << (i % 64);
    return packed;
}

/// A histogram cell holds the word count in its low half and the marked ones in its high half, so
/// that one addition serves both.
[[gnu::always_inline]] inline void tally(const limbs& table, const limbs& offset,
                                         const limbs& marked, uint64_t* histogram)
{
    const size_t width = offset.size();
    if (width == 1 && table.size() >= cells) {
        const uint64_t shift = offset[0], mask = marked[0];
        for (const uint64_t *entry = table.data(), *end = entry + table.size(); entry < end;
             entry += cells)
            for (size_t cell = 0; cell < cells; cell++) {
                const uint64_t word = entry[cell] ^ shift;
                const uint64_t weight = __builtin_popcountll(word),
                               ones = __builtin_popcountll(word & mask);
                histogram[weight * cells + cell] += (ones << 32) + 1;
            }
        return;
    }
    for (size_t entry = 0; entry < table.size(); entry += width) {
        uint64_t weight = 0, ones = 0;
        for (size_t i = 0; i < width; i++) {
            const uint64_t word = table[entry + i] ^ offset[i];
            weight += __builtin_popcountll(word);
            ones += __builtin_popcountll(word & marked[i]);
        }
        histogram[weight * cells] += (ones << 32) + 1;
    }
}

void tally_portably(const limbs& table, const limbs& offset, const limbs& marked,
                    uint64_t* histogram)
{
    tally(table, offset, marked, histogram);
}

#if defined(__x86_64__)
[[gnu::target("popcnt")]] void tally_with_popcnt(const limbs& table, const limbs& offset,
                                                 const limbs& marked, uint64_t* histogram)
{
    tally(table, offset, marked, histogram);
}
#endif

auto fastest_tally()
{
#if defined(__x86_64__)
    if (__builtin_cpu_supports("popcnt"))
        return tally_with_popcnt;
#endif
    return tally_portably;
}

} // namespace

weight_totals enumerate_weights(const uint8_t* rows, size_t count, size_t length,
                                const uint8_t* marked)
{
    if (count > max_enumerated_rows || length == 0 || length >> (32 - table_rows))
        throw std::invalid_argument("the code is too large to enumerate");

    std::vector<limbs> basis;
    for (size_t row = 0; row < count; row++)
        basis.push_back(to_limbs(rows + row * length, length));
    const limbs mask = to_limbs(marked, length);
    const size_t width = mask.size();

    // All sums of the first rows; a Gray code then walks through the sums of the others.
    const size_t tabled = std::min(count, table_rows);
    limbs table(width << tabled);
    for (size_t row = 0; row < tabled; row++)
        for (size_t i = 0; i < width << row; i++)
            table[(width << row) + i] = table[i] ^ basis[row][i % width];

    const auto add_to_histogram = fastest_tally();
    weight_totals totals{limbs(length + 1), limbs(length + 1)};
    limbs offset(width), histogram((length + 1) * cells);
    const uint64_t steps = uint64_t{1} << (count - tabled);
    const uint64_t steps_without_overflow = (uint64_t{1} << (32 - table_rows)) / (length + 1);
    for (uint64_t step = 1; step <= steps; step++) {
        add_to_histogram(table, offset, mask, histogram.data());
        if (step == steps || step % steps_without_overflow == 0)
            for (size_t i = 0; i < histogram.size(); i++) {
                totals.words[i / cells] += histogram[i] & 0xffffffff;
                totals.marked_ones[i / cells] += histogram[i] >> 32;
                histogram[i] = 0;
            }
        if (step < steps)
            for (size_t i = 0; i < width; i++)
                offset[i] ^= basis[tabled + __builtin_ctzll(step)][i];
    }
    return totals;
}

} // namespace gr::uep
