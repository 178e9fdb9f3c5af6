// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/block_code.h"

#include "codes/exact_shortcuts.h"
#include "codes/ordered_statistics.h"

#include <algorithm>
#include <stdexcept>
#include <string>

namespace gr::uep
{
namespace
{

size_t checked_length(const binary_matrix& rows)
{
    if (rows.empty() || rows[0].empty())
        throw std::invalid_argument("the generator matrix is empty");
    if (rows[0].size() > max_block_length)
        throw std::invalid_argument("a block code has at most " + std::to_string(max_block_length) +
                                    " bits");
    for (const auto& row : rows) {
        if (row.size() != rows[0].size())
            throw std::invalid_argument("the generator matrix's rows differ in length");
        if (*std::max_element(row.begin(), row.end()) > 1)
            throw std::invalid_argument("the generator matrix holds values other than 0 and 1");
    }
    return rows[0].size();
}

class block_decoder : public decoder
{
public:
    block_decoder(std::shared_ptr<const code_matrices> matrices, const corrector_factory& factory)
        : d_code(std::move(matrices)), d_corrector(factory(*d_code)),
          d_syndrome(d_code->syndrome.product_words())
    {
    }

    void decode(const float* llrs, uint8_t* info, uint8_t* words, size_t count) override
    {
        const size_t n = d_code->length, k = d_code->dimension;
        for (size_t i = 0; i < count * n; i++)
            words[i] = llrs[i] > 0;
        // A hard decision that is a code word is the most likely one.
        for (size_t i = 0; k < n && i < count; i++)
            if (d_code->syndrome.multiply(words + i * n, d_syndrome.data()))
                d_corrector->correct(llrs + i * n, words + i * n, d_syndrome.data());

        if (!d_code->message_first)
            d_code->message.multiply_unpacked(words, info, count);
        else if (k == n)
            std::copy_n(words, count * n, info);
        else
            for (size_t i = 0; i < count; i++)
                std::copy_n(words + i * n, k, info + i * k);
    }

private:
    std::shared_ptr<const code_matrices> d_code;
    std::unique_ptr<corrector> d_corrector;
    std::vector<uint64_t> d_syndrome;
};

class block_code : public code
{
public:
    block_code(binary_matrix generator, corrector_factory factory)
        : d_code(std::make_shared<code_matrices>(std::move(generator))),
          d_factory(std::move(factory))
    {
    }

    size_t length() const override { return d_code->length; }
    size_t dimension() const override { return d_code->dimension; }

    void encode(const uint8_t* info, uint8_t* words, size_t count) const override
    {
        if (d_code->message_first && dimension() == length())
            std::copy_n(info, count * length(), words);
        else
            d_code->encoder.multiply_unpacked(info, words, count);
    }

    std::unique_ptr<decoder> make_decoder() const override
    {
        return std::make_unique<block_decoder>(d_code, d_factory);
    }

private:
    std::shared_ptr<const code_matrices> d_code;
    corrector_factory d_factory;
};

} // namespace

code_matrices::code_matrices(binary_matrix rows)
    : length(checked_length(rows)), dimension(rows.size()), generator(std::move(rows))
{
    const size_t n = length, k = dimension;
    if (k > n)
        throw std::invalid_argument("the generator matrix has more rows than columns");

    // Reduce [G | I]. The right half then records the row operations, and so gives the map from a
    // code word back to its message.
    binary_matrix reduced = generator;
    message_first = true;
    for (size_t row = 0; row < k; row++) {
        reduced[row].resize(n + k);
        reduced[row][n + row] = 1;
        message_first &= std::equal(&reduced[row][0], &reduced[row][k], &reduced[row][n]);
    }
    const std::vector<size_t> pivots = row_reduce(reduced, n);
    if (pivots.size() < k)
        throw std::invalid_argument("the generator matrix's rows are linearly dependent");

    check_columns.assign(n, std::vector<uint8_t>(n - k));
    for (size_t column = 0, check = 0; column < n; column++) {
        if (std::binary_search(pivots.begin(), pivots.end(), column))
            continue;
        check_columns[column][check] = 1;
        for (size_t row = 0; row < k; row++)
            check_columns[pivots[row]][check] = reduced[row][column];
        check++;
    }
    encoder = linear_map(generator, n);
    syndrome = linear_map(check_columns, n - k);

    if (!message_first) {
        binary_matrix inverse(n, std::vector<uint8_t>(k));
        for (size_t row = 0; row < k; row++)
            inverse[pivots[row]].assign(reduced[row].begin() + n, reduced[row].end());
        message = linear_map(inverse, k);
    }
}

code::sptr make_block_code(binary_matrix generator, corrector_factory make_corrector)
{
    return std::make_shared<block_code>(std::move(generator), std::move(make_corrector));
}

code::sptr make_block_code(const binary_matrix& generator, unsigned order, unsigned distance)
{
    return make_block_code(generator, [=](const code_matrices& matrices) {
        auto shortcut = make_exact_shortcut(matrices);
        return shortcut ? std::move(shortcut) : make_ordered_statistics(matrices, order, distance);
    });
}

} // namespace gr::uep
