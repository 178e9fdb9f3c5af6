// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/api.h>

#include <cstddef>
#include <cstdint>
#include <memory>

namespace gr::uep
{

/// A soft-input, hard-output decoder for one code. It owns scratch memory, so each thread needs its
/// own.
class UEP_API decoder
{
public:
    virtual ~decoder() = default;

    /// Decodes `count` consecutive code words, in bounded time whatever the input. A word that
    /// cannot be corrected yields the decoder's best guess, and no error.
    ///
    /// \param soft code::soft_length() values per word: normally one log-likelihood ratio (LLR) per
    ///     code bit, ln(P(bit = 1) / P(bit = 0)), so positive means 1 and 0 is an erasure. See
    ///     code::metric_bits() for the other form. The values must be finite, which is not checked.
    /// \param info receives code::dimension() information bits per word, one bit per byte.
    /// \param words receives the code::length() bits of each decided code word, one bit per byte.
    virtual void decode(const float* soft, uint8_t* info, uint8_t* words, size_t count) = 0;
};

/// A binary (n, k) error-correcting code of fixed length. It is immutable, so threads may share it.
class UEP_API code
{
public:
    using sptr = std::shared_ptr<const code>;

    virtual ~code() = default;

    /// n, the number of bits in a code word.
    virtual size_t length() const = 0;
    /// k, the number of information bits in a code word. The code rate is k / n.
    virtual size_t dimension() const = 0;

    /// The number b of consecutive code bits that the decoder treats as one symbol.
    ///
    /// With b = 1 the decoder takes one LLR per bit. With b > 1, as in trellis-coded modulation, it
    /// takes 2^b symbol metrics for each group of b bits. Entry v is ln p(y | group = v) plus any
    /// constant, where the group's first bit is the most significant bit of v. For b = 2 the order
    /// is thus 00, 01, 10, 11.
    virtual unsigned metric_bits() const { return 1; }

    /// Encodes `count` consecutive messages. `info` holds k bits per message and `words` receives n
    /// bits per code word. Each bit takes one byte, and must be 0 or 1.
    virtual void encode(const uint8_t* info, uint8_t* words, size_t count) const = 0;

    /// Makes a new decoder, which may outlive this object.
    virtual std::unique_ptr<decoder> make_decoder() const = 0;

    /// The number of values that the decoder takes per code word: n LLRs, or (n / b) 2^b symbol
    /// metrics if b = metric_bits() is above 1.
    size_t soft_length() const
    {
        const unsigned bits = metric_bits();
        return bits == 1 ? length() : (length() / bits) << bits;
    }
};

} // namespace gr::uep
