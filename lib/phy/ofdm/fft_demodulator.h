// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/ofdm/frame_format.h"
#include "phy/ofdm/front_end.h"

#include <gnuradio/fft/fft.h>

namespace gr::uep::phy::ofdm
{

/// The cells of a run of received OFDM symbols, before equalisation.
struct received_grid {
    ptrdiff_t first = 0; ///< the first OFDM symbol, counted from the start of the present frame
    std::vector<size_t> numbers; ///< each OFDM symbol's number within its own frame
    planar_buffer cells;
    std::vector<float> symbol_noise;     ///< the variance that blanking added to each OFDM symbol
    std::vector<float> subcarrier_noise; ///< and that tone cancellation added to each subcarrier
    float power = 0;                     ///< the median power of the OFDM symbols
};

/// Turns stored samples into descrambled cells of the same mean power: it resamples, blanks bursts,
/// removes the cyclic prefix, takes the FFT and cancels tones. The FFT window begins in the middle
/// of the prefix, so paths may be early or late by half its length.
class fft_demodulator
{
public:
    fft_demodulator(const mode& form, double ratio);

    /// Fills `grid`, whose `first` and `numbers` say which OFDM symbols to read. `start` is the
    /// frame's position in the store, and `period` the number of stored samples per symbol period.
    void read(const sample_store& store, const front_end& tuned, double start, double period,
              received_grid& grid);

private:
    void transform(planar_in samples, planar_out cells);

    const mode& d_mode;
    filter_bank d_filter;
    fft::fft_complex_fwd d_fft;
    planar_buffer d_stored;
    planar_buffer d_samples;
};

} // namespace gr::uep::phy::ofdm
