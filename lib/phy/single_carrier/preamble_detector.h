// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample_store.h"

#include <gnuradio/fft/fft.h>

namespace gr::uep::phy::single_carrier
{

struct preamble_candidate {
    double start; ///< the position of the first symbol in the store
    tuning tuned;
    float strength;
};

/// Finds preambles with two chirp matched filters, and a threshold relative to their mean output,
/// which gives a constant false-alarm rate. Radar finds range and Doppler shift in the same way.
///
/// A carrier offset only moves the correlation peak of a chirp: earlier for the rising one, later
/// for the falling one. So the middle of the peaks gives the time, their distance the offset, and
/// their order whether the spectrum is inverted (see Boumard and Mammela, "Robust and Accurate
/// Frequency and Timing Synchronization Using Chirp Signals", 2009).
///
/// Range: carrier offsets up to max_carrier_offset, from Es/N0 -6 dB, at any level. Noise gives a
/// false candidate in fewer than 1 block in 200 at 2 samples per symbol, which the header then
/// rejects.
class preamble_detector
{
public:
    static constexpr ptrdiff_t block = 8192;

    explicit preamble_detector(double samples_per_symbol);

    /// A preamble is found in a block that begins at least this many samples before it.
    ptrdiff_t lead() const { return d_guard; }

    /// The greatest distance between blocks at which no preamble is missed.
    ptrdiff_t hop() const { return block - 2 * d_guard - d_farthest; }

    /// The few likeliest preambles in the block that begins at `first`, strongest first.
    std::vector<preamble_candidate> scan(const sample_store& store, ptrdiff_t first);

private:
    struct peak {
        double position;
        float strength; ///< power over the mean power
    };

    struct chirp_filter {
        volk::vector<sample> response;
        volk::vector<float> power;
        float mean_power = 0;
    };

    void correlate(chirp_filter& chirp);
    peak strongest(const chirp_filter& chirp, ptrdiff_t first, ptrdiff_t end) const;

    double d_ratio;
    ptrdiff_t d_guard;    // outputs at each end of a block that circular convolution spoils
    ptrdiff_t d_nearest;  // the least distance between the two peaks
    ptrdiff_t d_farthest; // and the greatest
    fft::fft_complex_fwd d_forward;
    fft::fft_complex_rev d_inverse;
    chirp_filter d_rising;
    chirp_filter d_falling;
    planar_buffer d_block;
};

} // namespace gr::uep::phy::single_carrier
