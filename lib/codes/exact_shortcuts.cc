// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/exact_shortcuts.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

namespace gr::uep
{
namespace
{

/// Wagner's rule for a single parity check: flip the least reliable bit.
class wagner : public corrector
{
public:
    explicit wagner(size_t length) : d_length(length) {}

    void correct(const float* llrs, uint8_t* word, const uint64_t*) override
    {
        // The magnitudes of floats sort like their bit patterns, and an integer minimum needs no
        // branch. The shift drops the sign, and the low bits carry the index.
        uint64_t least = UINT64_MAX;
        for (size_t i = 0; i < d_length; i++) {
            uint32_t pattern;
            std::memcpy(&pattern, llrs + i, sizeof pattern);
            least = std::min(least, uint64_t{pattern} << 33 | i);
        }
        word[static_cast<uint32_t>(least)] ^= 1;
    }

private:
    size_t d_length;
};

class repetition : public corrector
{
public:
    explicit repetition(size_t length) : d_length(length) {}

    void correct(const float* llrs, uint8_t* word, const uint64_t*) override
    {
        std::fill_n(word, d_length, std::accumulate(llrs, llrs + d_length, 0.0) > 0);
    }

private:
    size_t d_length;
};

/// The fast Hadamard transform, for a first-order Reed-Muller code in any bit order.
class hadamard : public corrector
{
public:
    explicit hadamard(std::vector<unsigned> places)
        : d_places(std::move(places)), d_spectrum(d_places.size())
    {
    }

    void correct(const float* llrs, uint8_t* word, const uint64_t*) override
    {
        const size_t n = d_places.size();
        for (size_t i = 0; i < n; i++)
            d_spectrum[d_places[i]] = llrs[i];
        for (size_t half = 1; half < n; half *= 2)
            for (size_t start = 0; start < n; start += 2 * half)
                for (size_t i = start; i < start + half; i++) {
                    const double a = d_spectrum[i], b = d_spectrum[i + half];
                    d_spectrum[i] = a + b;
                    d_spectrum[i + half] = a - b;
                }
        const auto peak = std::max_element(d_spectrum.begin(), d_spectrum.end(),
                                           [](double a, double b) { return a * a < b * b; });
        const auto row = static_cast<unsigned>(peak - d_spectrum.begin());
        for (size_t i = 0; i < n; i++)
            word[i] = __builtin_parity(row & d_places[i]) ^ (*peak > 0);
    }

private:
    std::vector<unsigned> d_places;
    std::vector<double> d_spectrum;
};

/// Each bit's place in the Hadamard transform; empty unless the code is first-order Reed-Muller.
std::vector<unsigned> hadamard_places(const code_matrices& matrices)
{
    const size_t n = matrices.length, k = matrices.dimension;
    if (k > 16 || n != size_t{1} << (k - 1))
        return {};
    std::vector<uint64_t> syndrome(matrices.syndrome.product_words());
    if (matrices.syndrome.multiply(std::vector<uint8_t>(n, 1).data(), syndrome.data()))
        return {};
    // The rows of the reduced generator sum to the all-ones word, so one can be left out. In a
    // first-order Reed-Muller code, the columns of the others spell each number below n once.
    binary_matrix rows = matrices.generator;
    row_reduce(rows, n);
    std::vector<unsigned> places(n);
    for (size_t row = 1; row < k; row++)
        for (size_t i = 0; i < n; i++)
            places[i] = places[i] << 1 | rows[row][i];
    if (std::set<unsigned>(places.begin(), places.end()).size() < n)
        return {};
    return places;
}

} // namespace

std::unique_ptr<corrector> make_exact_shortcut(const code_matrices& matrices)
{
    const size_t n = matrices.length, k = matrices.dimension;
    const auto& checks = matrices.check_columns;
    const auto& first_row = matrices.generator[0];
    if (k + 1 == n && std::all_of(checks.begin(), checks.end(), [](auto& bit) { return bit[0]; }))
        return std::make_unique<wagner>(n);
    if (k == 1 && std::count(first_row.begin(), first_row.end(), 0) == 0)
        return std::make_unique<repetition>(n);
    if (auto places = hadamard_places(matrices); !places.empty())
        return std::make_unique<hadamard>(std::move(places));
    return nullptr;
}

} // namespace gr::uep
