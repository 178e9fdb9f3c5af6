// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/api.h>

#include <cstddef>
#include <cstdint>
#include <memory>

namespace gr::uep
{

/// Decodes the words of one code. It owns scratch memory, so each thread needs its own.
class UEP_API decoder
{
public:
    virtual ~decoder() = default;

    /// Decode `count` consecutive words, in bounded time whatever the input.
    ///
    /// `soft` holds code::soft_length() finite values a word. `info` receives code::dimension()
    /// bits a word and `words` code::length() bits, one bit a byte.
    virtual void decode(const float* soft, uint8_t* info, uint8_t* words, size_t count) = 0;
};

/// A binary code of fixed length. Immutable, so threads may share it.
class UEP_API code
{
public:
    using sptr = std::shared_ptr<const code>;

    virtual ~code() = default;

    virtual size_t length() const = 0;
    virtual size_t dimension() const = 0;

    /// How many code bits the decoder weighs together.
    ///
    /// With 1 it takes log P(1)/P(0) for each bit. With b > 1 it takes 2^b log-likelihoods for each
    /// group of b bits, indexed by the group's value (first bit most significant), up to a
    /// constant.
    virtual unsigned metric_bits() const { return 1; }

    /// Encode `count` consecutive words, one bit a byte (0 or 1) on both sides.
    virtual void encode(const uint8_t* info, uint8_t* words, size_t count) const = 0;

    /// The decoder may outlive this object.
    virtual std::unique_ptr<decoder> make_decoder() const = 0;

    /// Soft values that the decoder takes for one word.
    size_t soft_length() const
    {
        const unsigned bits = metric_bits();
        return bits == 1 ? length() : (length() / bits) << bits;
    }
};

} // namespace gr::uep
