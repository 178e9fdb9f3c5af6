// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/alist.h"

#include <algorithm>
#include <charconv>
#include <stdexcept>
#include <string>

namespace gr::uep
{
namespace
{

using lists = std::vector<std::vector<uint32_t>>;

class number_reader
{
public:
    explicit number_reader(std::string_view text) : d_text(text) {}

    [[noreturn]] void fail(const std::string& cause) const
    {
        throw std::invalid_argument("line " + std::to_string(d_line) + ": " + cause);
    }

    uint32_t next(const char* what, size_t low, size_t high)
    {
        const std::string_view token = peek();
        if (token.empty())
            fail(std::string("the text ends where ") + what + " should be; is it cut short?");
        uint32_t value = 0;
        const auto [end, error] = std::from_chars(token.data(), token.data() + token.size(), value);
        if (error != std::errc() || end != token.data() + token.size() || value < low ||
            value > high)
            fail(std::string(what) + " must be a whole number from " + std::to_string(low) +
                 " to " + std::to_string(high) + ", not '" + printable(token) + "'");
        d_text.remove_prefix(token.size());
        return value;
    }

    /// Returns whether any text is left.
    bool skip_padding()
    {
        while (peek() == "0")
            d_text.remove_prefix(1);
        return !d_text.empty();
    }

private:
    static bool separates(char c) { return c == ' ' || c == ',' || (c >= '\t' && c <= '\r'); }
    static bool starts_comment(char c) { return c == '#' || c == '%'; }

    static std::string printable(std::string_view token)
    {
        std::string shown(token.substr(0, 20));
        std::replace_if(shown.begin(), shown.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
        return shown;
    }

    std::string_view peek()
    {
        for (bool comment = false; !d_text.empty(); d_text.remove_prefix(1)) {
            const char c = d_text.front();
            comment = starts_comment(c) || (comment && c != '\n');
            if (!comment && !separates(c))
                break;
            d_line += c == '\n';
        }
        const auto end = std::find_if(d_text.begin(), d_text.end(),
                                      [](char c) { return separates(c) || starts_comment(c); });
        return d_text.substr(0, end - d_text.begin());
    }

    std::string_view d_text;
    size_t d_line = 1;
};

std::vector<uint32_t> read_weights(number_reader& reader, size_t count, size_t largest)
{
    std::vector<uint32_t> weights;
    size_t ones = 0;
    while (weights.size() < count) {
        ones += weights.emplace_back(reader.next("a weight", 0, largest));
        if (ones > max_alist_ones)
            reader.fail("the matrix has more than the limit of " + std::to_string(max_alist_ones) +
                        " ones");
    }
    return weights;
}

std::vector<uint32_t> read_list(number_reader& reader, size_t weight, size_t largest)
{
    std::vector<uint32_t> places;
    if (weight > 0)
        reader.skip_padding();
    while (places.size() < weight)
        places.push_back(reader.next("an index", 1, largest) - 1);
    std::sort(places.begin(), places.end());
    if (const auto twice = std::adjacent_find(places.begin(), places.end()); twice != places.end())
        reader.fail("index " + std::to_string(*twice + 1) + " is twice in one list");
    return places;
}

} // namespace

sparse_matrix read_alist(std::string_view text, bool transposed)
{
    number_reader reader(text);
    const size_t columns = reader.next("the number of columns", 1, max_alist_size);
    const size_t rows = reader.next("the number of rows", 1, max_alist_size);
    // Writers often get the largest weights wrong, and nothing needs them.
    reader.next("the largest column weight", 0, max_alist_size);
    reader.next("the largest row weight", 0, max_alist_size);
    const auto column_weights = read_weights(reader, columns, rows);
    const auto row_weights = read_weights(reader, rows, columns);

    lists by_column, by_row(rows);
    for (uint32_t column = 0; column < columns; column++)
        for (const uint32_t row :
             by_column.emplace_back(read_list(reader, column_weights[column], rows))) {
            if (by_row[row].size() == row_weights[row])
                reader.fail("row " + std::to_string(row + 1) +
                            " is named more often than its weight");
            by_row[row].push_back(column);
        }
    const bool rows_listed = reader.skip_padding();
    for (size_t row = 0; row < rows; row++)
        if (by_row[row].size() != row_weights[row] ||
            (rows_listed && read_list(reader, row_weights[row], columns) != by_row[row]))
            reader.fail("row " + std::to_string(row + 1) + " disagrees with the columns' lists");
    if (reader.skip_padding())
        reader.fail("there is more text after the last row");
    return transposed ? sparse_matrix{rows, std::move(by_column)}
                      : sparse_matrix{columns, std::move(by_row)};
}

} // namespace gr::uep
