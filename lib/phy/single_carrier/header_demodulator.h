// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/single_carrier/frame_format.h"

#include <optional>

namespace gr::uep::phy::single_carrier
{

struct header_reading {
    parsed_header header;
    double frequency = 0; ///< the residual carrier offset, in radians per symbol
    float amplitude = 0;
};

/// Recovers the carrier of a frame's first symbols, and decodes the header.
///
/// Frequency and phase come from a maximum-likelihood search over a grid (Rife and Boorstyn,
/// "Single-Tone Parameter Estimation from Discrete-Time Observations", 1974), on the preamble and
/// on the squares of the header's symbols.
///
/// Range: 0.016 radians per symbol when searching and 0.003 when locked, from about Es/N0 -7 dB.
class header_demodulator
{
public:
    /// `head` holds head_symbols outputs of the matched filter. Where the noise is too strong for
    /// decoding, the `expected` header is accepted if the symbols clearly resemble it.
    header_reading read(planar_in head, const std::optional<frame_header>& expected);

private:
    float descramble(planar_in head);

    header_decoder d_decoder;
    planar_buffer d_descrambled{head_symbols};
    planar_buffer d_coherent{head_symbols};
};

} // namespace gr::uep::phy::single_carrier
