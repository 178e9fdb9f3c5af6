// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/binary_matrix.h"

#include <gnuradio/uep/block_code.h>

#include <functional>

namespace gr::uep
{

/// What follows from a generator matrix.
struct code_matrices {
    explicit code_matrices(binary_matrix rows);

    size_t length;
    size_t dimension;
    binary_matrix generator;
    binary_matrix check_columns; ///< a parity-check matrix, transposed
    bool message_first;          ///< the first k bits of a word are its message
    linear_map encoder;
    linear_map syndrome;
    linear_map message; ///< from a code word
};

/// Turns a hard decision that is no code word into one. One for each thread.
class corrector
{
public:
    virtual ~corrector() = default;

    /// `word` comes in as the hard decision on `llrs`; `syndrome` holds its packed syndrome.
    virtual void correct(const float* llrs, uint8_t* word, const uint64_t* syndrome) = 0;
};

using corrector_factory = std::function<std::unique_ptr<corrector>(const code_matrices&)>;

/// A block code with a decoder of the caller's choice. Correctors may keep the matrices' address.
code::sptr make_block_code(binary_matrix generator, corrector_factory make_corrector);

} // namespace gr::uep
