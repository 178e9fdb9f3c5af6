// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/ofdm/cyclic_prefix_detector.h"

#include <gnuradio/fft/fft.h>

namespace gr::uep::phy::ofdm
{

struct frame_start {
    size_t start;     ///< in samples
    double frequency; ///< the whole carrier offset as it appears, in radians a sample
    bool inverted;
};

/// Finds the first row of a frame, the offset in whole carriers and the sense of the spectrum.
/// Each cell times the conjugate of the one a pilot period before is free of the channel's phase,
/// and those products are correlated with the scrambled pilots' (Speth, Fechtel, Fock and Meyr,
/// "Optimum Receiver Design for OFDM-Based Broadband Transmission, Part II", 2001).
///
/// Range: carrier offsets up to max_carrier_offset, clock offsets to 150 ppm, the mode's Doppler
/// spread, and from Es/N0 -6 dB.
class pilot_detector
{
public:
    explicit pilot_detector(const mode& form);

    /// The likeliest frame that starts within the first `starts` samples, if any stands out. It
    /// reads up to min_ofdm_symbols() + 1 rows more, at search_ratio samples a symbol.
    std::optional<frame_start> find(planar_in samples, size_t starts, const symbol_timing& timing);

private:
    /// The products of the pilots, and where they lie at the most negative offset.
    struct pattern {
        std::vector<uint32_t> positions;
        std::vector<sample> values;
    };

    void multiply_symbols(planar_in samples, size_t symbols, const symbol_timing& timing);

    const mode& d_mode;
    size_t d_size;
    size_t d_reach; // the greatest offset, in carriers
    fft::fft_complex_fwd d_fft;
    std::array<pattern, 2> d_patterns; // upright and inverted
    planar_buffer d_symbol;
    planar_buffer d_cells;
    planar_buffer d_products;
};

} // namespace gr::uep::phy::ofdm
