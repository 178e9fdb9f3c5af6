// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/ofdm/frame_format.h"
#include "phy/ofdm/front_end.h"

#include <gnuradio/fft/fft.h>

namespace gr::uep::phy::ofdm
{

/// Some rows as they were received, and the noise that is known to have been added to them.
struct received_grid {
    ptrdiff_t first = 0;         ///< from the start of the present frame
    std::vector<size_t> numbers; ///< of each row, within the frame that it belongs to
    planar_buffer cells;
    std::vector<float> symbol_noise;
    std::vector<float> subcarrier_noise;
    float power = 0; ///< of a typical row
};

/// Turns stored samples into descrambled cells, on the same scale: resamples, blanks bursts,
/// transforms and cancels tones. A path of delay 0 has half the guard interval on either side.
class fft_demodulator
{
public:
    fft_demodulator(const mode& form, double ratio);

    /// `start` is the position of the frame, and `period` the stored samples in a symbol.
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
