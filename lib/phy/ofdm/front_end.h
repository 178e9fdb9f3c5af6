// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample_store.h"

namespace gr::uep::phy::ofdm
{

/// How to turn stored samples into baseband, for a radio whose I and Q are out of balance.
struct front_end : tuning {
    /// This times the conjugate of the stored samples is taken off them.
    sample image;

    /// `frequency` holds at this position, and changes by `drift` with each stored sample.
    double origin = 0;
    double drift = 0;

    double frequency_at(double position) const { return frequency + drift * (position - origin); }

    /// out[i] is the filtered baseband at position `first + i * step` of the store. Impulses of a
    /// few symbols can be blanked on the way, before the filter spreads them. A drifting carrier is
    /// taken off with the phase and the frequency that it has in the middle.
    void read(const sample_store& store, const filter_bank& filter, double first, double step,
              planar_buffer& scratch, planar_out out, size_t count,
              bool blank_impulses = false) const;
};

/// Finds the receiving radio's DC offset and IQ imbalance blindly. Signal and noise have a mean of
/// 0, and so have their squares, so the means of the samples and of their squares show the two
/// faults (Anttila, Valkama and Renfors, "Circularity-Based I/Q Imbalance Compensation in Wideband
/// Direct-Conversion Receivers", 2008). Either is left alone unless it stands out of the scatter of
/// one measurement, since correcting it would then add more than it takes away.
///
/// Range: an image from 33 dB down to 6 dB down, and the same over the band.
class front_end_estimator
{
public:
    /// Measures the stored samples from `first` to `end`, and sets the corrections.
    void update(const sample_store& store, ptrdiff_t first, ptrdiff_t end, planar_buffer& scratch,
                front_end& corrections);

private:
    size_t d_count = 0;
    sample d_dc;
    sample d_impropriety; // the mean square over the mean power
};

} // namespace gr::uep::phy::ofdm
