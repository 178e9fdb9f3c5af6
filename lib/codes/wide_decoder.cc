// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/wide_decoder.h"

#include <algorithm>
#include <cmath>

namespace gr::uep::ldpc
{
namespace
{

// No 5G column has over 30 checks, so a belief cannot overflow.
constexpr int16_t strongest = 40 * wide_decoder::units_per_nat;

int16_t magnitude(int16_t x) { return std::max<int16_t>(x, -x); }

/// log(1 + exp(-x)) in two straight pieces, which the compiler can vectorise.
int16_t correction(int16_t x)
{
    return std::max<int16_t>(std::max<int16_t>(int16_t(47 - x) / 3, int16_t(84 - x) / 8), 0);
}

int16_t box_plus(int16_t a, int16_t b)
{
    const int16_t first = std::min(magnitude(a), strongest);
    const int16_t second = std::min(magnitude(b), strongest);
    const int16_t size = std::min(first, second) + correction(first + second) -
                         correction(magnitude(first - second));
    return int16_t(a ^ b) < 0 ? -size : size;
}

void box_plus(const std::vector<int16_t>& a, const std::vector<int16_t>& b,
              std::vector<int16_t>& sum)
{
    std::transform(a.begin(), a.end(), b.begin(), sum.begin(),
                   [](int16_t x, int16_t y) { return box_plus(x, y); });
}

} // namespace

wide_decoder::wide_decoder(const std::vector<circulant_row>& rows, size_t size,
                           const std::vector<float>& llrs)
    : d_rows(rows), d_size(size)
{
    for (const float value : llrs)
        d_beliefs.push_back(static_cast<int16_t>(
            std::lrint(std::clamp<float>(-value * units_per_nat, -strongest, strongest))));
    for (const circulant_row& row : rows) {
        d_messages.emplace_back(row.size(), values(size));
        d_own.resize(std::max(d_own.size(), row.size()), values(size));
    }
    d_before = d_own;
}

void wide_decoder::iterate()
{
    for (size_t row = d_rows.size(); row-- > 0;)
        update(d_rows[row], d_messages[row]);
}

void wide_decoder::update(const circulant_row& row, std::vector<values>& messages)
{
    values after(d_size, strongest);
    d_before[0] = after;
    for (size_t e = 0; e < row.size(); e++) {
        const int16_t* column = &d_beliefs[row[e].column * d_size];
        values& own = d_own[e];
        std::rotate_copy(column, column + row[e].shift, column + d_size, own.begin());
        std::transform(own.begin(), own.end(), messages[e].begin(), own.begin(),
                       std::minus<int16_t>());
        if (e + 1 < row.size())
            box_plus(d_before[e], own, d_before[e + 1]);
    }
    for (size_t e = row.size(); e-- > 0;) {
        values& own = d_own[e];
        values& wanted = d_before[e];
        box_plus(wanted, after, wanted);
        // Damp the messages, which helps the right bits more than the wrong ones in a trapping set.
        std::transform(wanted.begin(), wanted.end(), messages[e].begin(), messages[e].begin(),
                       [](int16_t now, int16_t last) { return now + int16_t(last - now) / 4; });
        box_plus(after, own, after);
        std::transform(own.begin(), own.end(), messages[e].begin(), own.begin(),
                       std::plus<int16_t>());
        std::rotate_copy(own.begin(), own.end() - row[e].shift, own.end(),
                         &d_beliefs[row[e].column * d_size]);
    }
}

bool wide_decoder::holds(size_t rows) const
{
    for (size_t row = 0; row < rows; row++)
        for (size_t check = 0; check < d_size; check++) {
            bool fails = false;
            for (const circulant& edge : d_rows[row])
                fails ^= d_beliefs[edge.column * d_size + (check + edge.shift) % d_size] < 0;
            if (fails)
                return false;
        }
    return true;
}

void wide_decoder::decide(uint8_t* bits, size_t count) const
{
    std::transform(d_beliefs.begin(), d_beliefs.begin() + count, bits,
                   [](int16_t belief) { return belief < 0; });
}

} // namespace gr::uep::ldpc
