// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/ofdm/cyclic_prefix_detector.h"

#include <gnuradio/fft/fft.h>

namespace gr::uep::phy::ofdm
{

struct frame_start {
    size_t start; ///< in samples
    /// The total carrier offset, in radians per sample, before any inversion is undone.
    double frequency;
    bool inverted;
};

/// Finds a frame's first OFDM symbol, the integer carrier offset (in subcarriers), and whether the
/// spectrum is inverted.
///
/// Multiplying each cell by the conjugate of the cell one pilot period earlier cancels the
/// channel's phase. These products are correlated with the known products of the scrambled pilots
/// (Speth, Fechtel, Fock and Meyr, "Optimum Receiver Design for OFDM-Based Broadband Transmission,
/// Part II", 2001).
///
/// Range: carrier offsets up to max_carrier_offset, clock offsets to 150 ppm, the mode's Doppler
/// spread, and Es/N0 from -6 dB.
class pilot_detector
{
public:
    explicit pilot_detector(const mode& form);

    /// Returns the likeliest frame that starts within the first `starts` samples, if any stands
    /// out. It reads up to min_ofdm_symbols() + 1 OFDM symbols beyond those, at search_ratio
    /// samples per symbol period.
    std::optional<frame_start> find(planar_in samples, size_t starts, const symbol_timing& timing);

private:
    /// The expected products of the pilots, and their indices in d_products at the most negative
    /// carrier offset.
    struct pattern {
        std::vector<uint32_t> positions;
        std::vector<sample> values;
    };

    void multiply_symbols(planar_in samples, size_t symbols, const symbol_timing& timing);

    const mode& d_mode;
    size_t d_size;
    size_t d_reach; // the greatest carrier offset, in subcarriers
    fft::fft_complex_fwd d_fft;
    std::array<pattern, 2> d_patterns; // for a normal and an inverted spectrum
    planar_buffer d_symbol;
    planar_buffer d_cells;
    planar_buffer d_products;
};

} // namespace gr::uep::phy::ofdm
