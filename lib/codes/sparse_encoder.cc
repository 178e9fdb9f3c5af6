// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/sparse_encoder.h"

#include <algorithm>
#include <functional>
#include <queue>
#include <stdexcept>
#include <string>

namespace gr::uep
{
namespace
{

/// The limit on rows times columns for Gaussian elimination. It takes 64 MiB and a few seconds.
constexpr size_t max_dense_bits = size_t{1} << 29;

void set_bit(std::vector<uint64_t>& bits, size_t place, uint64_t value)
{
    bits[place / 64] |= value << place % 64;
}

} // namespace

sparse_encoder::sparse_encoder(const sparse_matrix& checks) : d_length(checks.columns)
{
    eliminate(checks, peel(checks));
    std::vector<bool> is_parity(d_length);
    for (const auto& each : d_sparse)
        is_parity[each.parity_place] = true;
    for (const auto& each : d_dense)
        is_parity[each.parity_place] = true;
    for (uint32_t place = 0; place < d_length; place++)
        if (!is_parity[place])
            d_info_places.push_back(place);
}

std::vector<bool> sparse_encoder::peel(const sparse_matrix& checks)
{
    // `row_sums` is the XOR of the numbers of a column's remaining rows. When one row is left, that
    // is its number.
    std::vector<uint32_t> weights(d_length), row_sums(d_length);
    for (uint32_t row = 0; row < checks.rows.size(); row++)
        for (const uint32_t column : checks.rows[row]) {
            weights[column]++;
            row_sums[column] ^= row;
        }
    std::priority_queue<uint32_t> ready;
    for (uint32_t column = 0; column < d_length; column++)
        if (weights[column] == 1)
            ready.push(column);

    std::vector<bool> peeled(checks.rows.size());
    while (!ready.empty()) {
        const uint32_t place = ready.top(), row = row_sums[place];
        ready.pop();
        if (weights[place] != 1)
            continue;
        peeled[row] = true;
        d_sparse.push_back({place, checks.rows[row]});
        for (const uint32_t column : checks.rows[row]) {
            row_sums[column] ^= row;
            if (--weights[column] == 1)
                ready.push(column);
        }
    }
    return peeled;
}

void sparse_encoder::eliminate(const sparse_matrix& checks, const std::vector<bool>& peeled)
{
    const size_t left = peeled.size() - d_sparse.size();
    if (left > max_dense_bits / d_length)
        throw std::invalid_argument("encoding needs Gaussian elimination of " +
                                    std::to_string(left) +
                                    " checks, and the limit at this length is " +
                                    std::to_string(max_dense_bits / d_length));
    // Each kept row ends at its parity bit, so it needs only the bits before that.
    std::vector<std::vector<uint64_t>> ending_at(d_length);
    for (size_t index = 0; index < peeled.size(); index++) {
        if (peeled[index])
            continue;
        std::vector<uint64_t> row((d_length + 63) / 64);
        for (const uint32_t column : checks.rows[index])
            set_bit(row, column, 1);
        while (!row.empty()) {
            if (row.back() == 0) {
                row.pop_back();
                continue;
            }
            auto& kept = ending_at[row.size() * 64 - 1 - __builtin_clzll(row.back())];
            if (kept.empty())
                kept.swap(row);
            else
                std::transform(row.begin(), row.end(), kept.begin(), row.begin(), std::bit_xor<>());
        }
    }
    for (auto place = static_cast<uint32_t>(d_length); place-- > 0;)
        if (!ending_at[place].empty())
            d_dense.push_back({place, std::move(ending_at[place])});
}

void sparse_encoder::encode(const uint8_t* info, uint8_t* word) const
{
    std::fill_n(word, d_length, 0);
    std::vector<uint64_t> packed((d_length + 63) / 64);
    for (const uint32_t place : d_info_places)
        set_bit(packed, place, word[place] = *info++);
    for (auto each = d_dense.rbegin(); each != d_dense.rend(); ++each) {
        uint64_t sum = 0;
        for (size_t i = 0; i < each->row.size(); i++)
            sum ^= each->row[i] & packed[i];
        word[each->parity_place] = static_cast<uint8_t>(__builtin_parityll(sum));
        set_bit(packed, each->parity_place, word[each->parity_place]);
    }
    for (auto each = d_sparse.rbegin(); each != d_sparse.rend(); ++each) {
        uint8_t sum = 0;
        for (const uint32_t column : each->row)
            sum ^= word[column];
        word[each->parity_place] = sum;
    }
}

} // namespace gr::uep
