// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/api.h>

namespace gr::uep
{

/// Samples in, and whole frames of payload symbols out, equalised and at unit energy.
///
/// A frame's first symbol has the tags `n0`, the noise variance, and `frame`, a dictionary of
/// `counter`, `scheme` (its identity), `symbols` and `esn0_db`. Unless the channel is steady, the
/// tag `reliability` holds a float for each symbol: its noise variance is `n0` over that.
///
/// At an input tag `tuning`, a dictionary of `samples_per_symbol` and `rolloff`, it starts afresh
/// with those values.
///
/// The message port `status` gives
/// status() when lock is gained or lost, and otherwise ten times a second while samples come.
class UEP_API synchronizer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<synchronizer>;

    static sptr make(double samples_per_symbol, double rolloff = 0.2);

    /// A dictionary, whose keys Python's help(uep.synchronizer) lists. Any thread may ask.
    virtual pmt::pmt_t status() const = 0;
};

} // namespace gr::uep
