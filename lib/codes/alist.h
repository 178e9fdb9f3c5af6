// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

namespace gr::uep
{

constexpr size_t max_alist_size = size_t{1} << 17; ///< the limit on rows, and on columns
constexpr size_t max_alist_ones = size_t{1} << 20;

/// A sparse binary matrix. Each row lists the columns of its ones, ascending and counted from 0.
struct sparse_matrix {
    size_t columns = 0;
    std::vector<std::vector<uint32_t>> rows;
};

/// Read MacKay's alist format, in time and memory proportional to the text. The lists may be padded
/// with zeros, the second set of lists (by row) may be left out, and `#` or `%` starts a comment.
///
/// \throws std::invalid_argument naming the line at fault.
sparse_matrix read_alist(std::string_view text, bool transposed = false);

} // namespace gr::uep
