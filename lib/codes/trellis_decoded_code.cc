// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/trellis_decoded_code.h>

#include "codes/block_code.h"
#include "codes/block_trellis.h"

#include <stdexcept>

namespace gr::uep
{
namespace
{

class one_stage : public corrector
{
public:
    explicit one_stage(const code_matrices& matrices) : d_trellis(matrices.generator) {}

    void correct(const float* llrs, uint8_t* word, const uint64_t*) override
    {
        d_trellis.decode(llrs, word);
    }

private:
    block_trellis d_trellis;
};

binary_matrix joined(binary_matrix rows, const binary_matrix& more)
{
    rows.insert(rows.end(), more.begin(), more.end());
    return rows;
}

/// The linear map from a word of the supercode to the part of it that its first `first_part`
/// message bits contribute.
linear_map first_part_map(const code_matrices& supercode, size_t first_part)
{
    const size_t n = supercode.length;
    binary_matrix rows(n, std::vector<uint8_t>(n));
    for (size_t place = 0; place < n; place++) {
        std::vector<uint8_t> unit(n), message(n);
        unit[place] = 1;
        if (supercode.message_first)
            message = unit;
        else
            supercode.message.multiply_unpacked(unit.data(), message.data(), 1);
        std::fill(message.begin() + first_part, message.end(), 0);
        supercode.encoder.multiply_unpacked(message.data(), rows[place].data(), 1);
    }
    return linear_map(rows, n);
}

class two_stage : public corrector
{
public:
    two_stage(const code_matrices& matrices, size_t first_part, const code_matrices& supercode)
        : d_first(supercode.generator),
          d_second({matrices.generator.begin() + first_part, matrices.generator.end()}),
          d_first_part(first_part_map(supercode, first_part)),
          d_packed(d_first_part.product_words()), d_coset(matrices.length), d_llrs(matrices.length)
    {
    }

    void correct(const float* llrs, uint8_t* word, const uint64_t*) override
    {
        const size_t n = d_coset.size();
        d_first.decode(llrs, word);
        d_first_part.multiply(word, d_packed.data());
        unpack_bits(reinterpret_cast<const uint8_t*>(d_packed.data()), d_coset.data(), n);
        for (size_t i = 0; i < n; i++)
            d_llrs[i] = d_coset[i] ? -llrs[i] : llrs[i];
        d_second.decode(d_llrs.data(), word);
        for (size_t i = 0; i < n; i++)
            word[i] ^= d_coset[i];
    }

private:
    block_trellis d_first, d_second;
    linear_map d_first_part;
    std::vector<uint64_t> d_packed;
    std::vector<uint8_t> d_coset;
    std::vector<float> d_llrs;
};

/// Makes a decoder once, so that a trellis that is too large throws now, and not when a block first
/// needs it.
code::sptr checked(code::sptr made)
{
    made->make_decoder();
    return made;
}

} // namespace

code::sptr make_trellis_decoded_code(const binary_matrix& generator)
{
    return checked(make_block_code(generator, [](const code_matrices& matrices) {
        return std::make_unique<one_stage>(matrices);
    }));
}

code::sptr make_two_stage_code(const binary_matrix& generator, size_t first_part,
                               const binary_matrix& extra_rows)
{
    if (first_part < 1 || first_part >= generator.size())
        throw std::invalid_argument("two-stage decoding needs two message parts");
    const auto supercode = std::make_shared<code_matrices>(joined(generator, extra_rows));
    return checked(make_block_code(generator, [=](const code_matrices& matrices) {
        return std::make_unique<two_stage>(matrices, first_part, *supercode);
    }));
}

} // namespace gr::uep
