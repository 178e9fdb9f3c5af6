// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/decimator.h"
#include "signal/pulse.h"

namespace gr::uep::phy
{

/// The greatest carrier offset that the receiver looks for, in symbol rates.
constexpr double max_carrier_offset = 0.3;

/// Brings samples down to a few a symbol, keeping the pulse at any carrier offset.
/// \throws std::invalid_argument
decimator decimator_for(double samples_per_symbol, const pulse& shape);

/// How to turn stored samples into baseband.
struct tuning {
    sample dc;
    bool inverted = false;
    double frequency = 0; ///< of the carrier once the inversion is undone, in radians a sample
    float gain = 1;
    /// Samples from here on count as silence, so that results do not depend on how many happen to
    /// have arrived.
    ptrdiff_t end = 0;
};

/// The samples that the receiver may still need, cleaned and reduced to a few a symbol.
class sample_store
{
public:
    sample_store(double samples_per_symbol, const pulse& shape);

    /// Stored samples a symbol.
    double ratio() const { return d_decimator.ratio(); }

    void append(const sample* samples, size_t count);

    ptrdiff_t size() const { return static_cast<ptrdiff_t>(d_samples.size()); }

    /// Forgets the oldest samples. Positions then count from the first that is left.
    void drop_front(size_t count) { d_samples.drop_front(count); }

    /// The DC offset: the mean of the stored samples within [first, end), under a trapezoidal
    /// window. Over thousands of samples it is within a few percent of the plain mean's variance,
    /// which is the Cramer-Rao bound.
    sample mean(ptrdiff_t first, ptrdiff_t end) const;

    /// Baseband from position `first` on, with silence where nothing is stored.
    void read(const tuning& tuned, ptrdiff_t first, planar_out out, size_t count) const;

private:
    decimator d_decimator;
    planar_buffer d_samples;
};

} // namespace gr::uep::phy
