// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <gnuradio/uep/api.h>

namespace gr::uep
{

/// Adds white Gaussian noise to symbols of mean energy 1, at one sample a symbol.
///
/// The complex noise variance is N0 = 10^(-esn0_db / 10). An `n0` tag gives it to the decoders, at
/// the start and whenever it changes. A seed always gives the same noise.
class UEP_API awgn : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<awgn>;

    /// \throws std::invalid_argument if `esn0_db` is below -200 or not a number.
    static sptr make(double esn0_db, uint64_t seed = 0);

    virtual void set_esn0_db(double esn0_db) = 0;
    virtual double esn0_db() const = 0;
};

} // namespace gr::uep
