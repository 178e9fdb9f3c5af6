// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/api.h>
#include <gnuradio/uep/impairments.h>

namespace gr::uep
{

/// Seeded noise and impairments. Es/N0 is right for samples at the modulator's level.
class UEP_API channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<channel>;

    /// An `esn0_db` of infinity adds no noise.
    static sptr make(double esn0_db, double samples_per_symbol, const impairments& faults = {},
                     uint64_t seed = 0);

    virtual void set_esn0_db(double esn0_db) = 0;
    virtual double esn0_db() const = 0;

    /// Any but the clock offset may change while the block runs. Fades go on from where they are.
    /// \throws std::invalid_argument, and then changes nothing.
    virtual void set_impairments(const impairments& faults) = 0;
};

} // namespace gr::uep
