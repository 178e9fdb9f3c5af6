// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <gnuradio/uep/api.h>

namespace gr::uep
{

/// Adds Gaussian noise to symbols of mean energy 1, and announces each level in an `n0` tag.
class UEP_API awgn : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<awgn>;

    static sptr make(double esn0_db, uint64_t seed = 0);

    virtual void set_esn0_db(double esn0_db) = 0;
    virtual double esn0_db() const = 0;
};

} // namespace gr::uep
