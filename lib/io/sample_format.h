// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/api.h>

#include <complex>
#include <cstdint>
#include <optional>

namespace gr::uep
{

/// How a recording stores a complex sample: I then Q, with full scale at +-1.
class UEP_API sample_format
{
public:
    /// `kind` is 'f' (float), 'i' (signed) or 'u' (unsigned); `bits` is the size of I or Q.
    sample_format(char kind, unsigned bits, bool big_endian);

    char kind;
    unsigned bits;
    bool big_endian;

    size_t bytes() const { return bits / 4; }

    void decode(const uint8_t* in, std::complex<float>* out, size_t count) const;

    /// Integers saturate at full scale.
    void encode(const std::complex<float>* in, uint8_t* out, size_t count) const;

private:
    void (*d_decode)(const uint8_t*, float*, size_t) = nullptr;
    void (*d_encode)(const float*, uint8_t*, size_t) = nullptr;
};

/// The format in which these bytes look like a radio's samples, if one clearly does.
///
/// Floats are known by their exponents. Among the integers, the right format is the one that a
/// Gaussian model describes in the fewest bits a byte (the least entropy). That needs a few
/// thousand bytes, and a signal well below full scale.
UEP_API std::optional<sample_format> guess_format(const uint8_t* bytes, size_t size);

} // namespace gr::uep
