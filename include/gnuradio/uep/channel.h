// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/api.h>
#include <gnuradio/uep/impairments.h>

namespace gr::uep
{

/// Adds white Gaussian noise and impairments to a modulator's samples. A seed always gives the same
/// output. Es/N0 is correct only if the samples still have the level that the modulator gave them.
///
/// Settings in microseconds and hertz need the symbol rate. Unless `impairments` gives one, the
/// block takes it from the modulator's tag, and failing that assumes 2 Msymbol/s. If a setting
/// depends on the rate, it logs a warning when it has to assume one, or when the tag disagrees.
class UEP_API channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<channel>;

    /// An `esn0_db` of infinity adds no noise.
    static sptr make(double esn0_db, double samples_per_symbol, const impairments& faults = {},
                     uint64_t seed = 0);

    virtual void set_esn0_db(double esn0_db) = 0;
    virtual double esn0_db() const = 0;

    /// Any setting but the clock offset may change while the block runs. Fading continues from its
    /// present state.
    /// \throws std::invalid_argument, and then changes nothing.
    virtual void set_impairments(const impairments& faults) = 0;
};

} // namespace gr::uep
