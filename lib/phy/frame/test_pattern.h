// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/scheme_encoder.h"

// The test signal of docs/air-format.md, with which a receiver counts each layer's errors.
namespace gr::uep::phy
{

/// Turns a scheme's identity into the one in the headers of its test signal, and back.
constexpr uint32_t test_identity(uint32_t identity) { return identity ^ 0x54455354; }

/// One frame of the test signal. It follows from the header's counter alone, so a receiver knows it
/// even when no layer can be decoded.
class test_pattern
{
public:
    explicit test_pattern(const scheme::sptr& description);

    /// Makes the frame with this counter.
    void make(uint64_t counter);

    /// Each layer's bits, one per byte.
    const std::vector<std::vector<uint8_t>>& layers() const { return d_layers; }

    /// The encoded payload symbols. The caller may change them.
    std::vector<std::complex<float>>& symbols() { return d_symbols; }

private:
    scheme_encoder d_encoder;
    size_t d_periods;
    std::vector<std::vector<uint8_t>> d_layers;
    std::vector<std::complex<float>> d_symbols;
};

/// Turns a frame's symbols by 180 degrees, which tells receivers not to count it.
inline void negate(std::vector<std::complex<float>>& symbols)
{
    for (std::complex<float>& symbol : symbols)
        symbol = -symbol;
}

} // namespace gr::uep::phy
