// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample_store.h"

namespace gr::uep::phy::ofdm
{

/// A `tuning` that also corrects the receiving radio's IQ imbalance and a drifting carrier.
struct front_end : tuning {
    /// The IQ imbalance: a stored sample x is corrected to x - image * conj(x).
    sample image;

    /// `frequency` is the carrier offset at the position `origin`, and changes by `drift` with each
    /// stored sample.
    double origin = 0;
    double drift = 0;

    double frequency_at(double position) const { return frequency + drift * (position - origin); }

    /// Corrects, filters and resamples: out[i] is the baseband signal at position `first + i *
    /// step` of the store. With `blank_impulses`, impulses of a few symbol periods are set to zero
    /// before the filter can spread them. A drifting carrier is treated as constant within one
    /// call, with the phase and frequency that it has in the middle.
    void read(const sample_store& store, const filter_bank& filter, double first, double step,
              planar_buffer& scratch, planar_out out, size_t count,
              bool blank_impulses = false) const;
};

/// Estimates the receiving radio's DC offset and IQ imbalance blindly. Signal and noise are
/// circular, E[x] = E[x^2] = 0, so the samples' mean shows the DC offset and their mean square the
/// imbalance (Anttila, Valkama and Renfors, "Circularity-Based I/Q Imbalance Compensation in
/// Wideband Direct-Conversion Receivers", 2008). Each is corrected only if it clearly exceeds the
/// noise of one measurement, since a correction would otherwise add more error than it removes.
///
/// Range: an image 6 to 33 dB below the signal, and the same at all frequencies.
class front_end_estimator
{
public:
    /// Measures the stored samples from `first` to `end`, and sets the corrections.
    void update(const sample_store& store, ptrdiff_t first, ptrdiff_t end, planar_buffer& scratch,
                front_end& corrections);

private:
    size_t d_count = 0;
    sample d_dc;
    sample d_impropriety; // E[x^2] / E[|x|^2]
};

} // namespace gr::uep::phy::ofdm
