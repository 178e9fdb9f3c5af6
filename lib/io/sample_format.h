// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/api.h>

#include <complex>
#include <cstdint>

namespace gr::uep
{

/// How a recording stores a complex sample: I then Q, with full scale at +-1.
class UEP_API sample_format
{
public:
    /// `kind` is 'f' (float), 'i' (signed) or 'u' (unsigned); `bits` is the size of I or Q.
    sample_format(char kind, unsigned bits, bool big_endian);

    size_t bytes() const { return d_bytes; }

    void decode(const uint8_t* in, std::complex<float>* out, size_t count) const;

    /// Integers saturate at full scale.
    void encode(const std::complex<float>* in, uint8_t* out, size_t count) const;

private:
    size_t d_bytes;
    void (*d_decode)(const uint8_t*, float*, size_t) = nullptr;
    void (*d_encode)(const float*, uint8_t*, size_t) = nullptr;
};

} // namespace gr::uep
