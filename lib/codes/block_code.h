// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/binary_matrix.h"

#include <gnuradio/uep/block_code.h>

#include <functional>

namespace gr::uep
{

/// A generator matrix, and the matrices that are derived from it.
struct code_matrices {
    explicit code_matrices(binary_matrix rows);

    size_t length;
    size_t dimension;
    binary_matrix generator;
    binary_matrix check_columns; ///< a parity-check matrix, transposed
    bool message_first;          ///< the first k bits of a word are its message
    linear_map encoder;
    linear_map syndrome;
    linear_map message; ///< recovers the message from a code word, unless `message_first`
};

/// The soft-decision part of a block decoder. It runs only when the hard decisions do not already
/// form a code word. Each thread needs its own.
class corrector
{
public:
    virtual ~corrector() = default;

    /// On entry, `word` holds the hard decisions on `llrs`, and `syndrome` their packed syndrome.
    /// On return, `word` is a code word.
    virtual void correct(const float* llrs, uint8_t* word, const uint64_t* syndrome) = 0;
};

using corrector_factory = std::function<std::unique_ptr<corrector>(const code_matrices&)>;

/// Makes a block code with a decoder of the caller's choice. The matrices outlive the correctors,
/// which may therefore keep a reference to them.
code::sptr make_block_code(binary_matrix generator, corrector_factory make_corrector);

} // namespace gr::uep
