// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/decimator.h"
#include "signal/pulse.h"

namespace gr::uep::phy
{

/// The greatest carrier offset that the receiver looks for, in symbol rates.
constexpr double max_carrier_offset = 0.3;

/// Makes a decimator down to a few samples per symbol, which passes the whole signal at any carrier
/// offset in range.
/// \throws std::invalid_argument if `samples_per_symbol` is out of range.
decimator decimator_for(double samples_per_symbol, const pulse& shape);

/// The corrections that turn stored samples into baseband, in order: subtract `dc`, conjugate if
/// `inverted`, remove the carrier offset, and multiply by `gain`.
struct tuning {
    sample dc;
    bool inverted = false;
    /// The carrier offset once the inversion is undone, in radians per sample.
    double frequency = 0;
    float gain = 1;
    /// Samples from this position on are read as 0, so that results do not depend on how many
    /// happen to have arrived.
    ptrdiff_t end = 0;
};

/// A buffer of the samples that the receiver may still need, decimated to a few per symbol. Values
/// that are not finite or out of range are stored as 0.
class sample_store
{
public:
    sample_store(double samples_per_symbol, const pulse& shape);

    /// The number of stored samples per symbol period.
    double ratio() const { return d_decimator.ratio(); }

    void append(const sample* samples, size_t count);

    ptrdiff_t size() const { return static_cast<ptrdiff_t>(d_samples.size()); }

    /// Forgets the oldest samples. Positions then count from the first that is left.
    void drop_front(size_t count) { d_samples.drop_front(count); }

    /// Estimates the DC offset, as the mean of the stored samples in [first, end) under a
    /// trapezoidal window. Over thousands of samples, its variance is within a few percent of the
    /// plain mean's, which is the Cramer-Rao bound.
    sample mean(ptrdiff_t first, ptrdiff_t end) const;

    /// Baseband from position `first` on, with silence where nothing is stored.
    void read(const tuning& tuned, ptrdiff_t first, planar_out out, size_t count) const;

private:
    decimator d_decimator;
    planar_buffer d_samples;
};

} // namespace gr::uep::phy
