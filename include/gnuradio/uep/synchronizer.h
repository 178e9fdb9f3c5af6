// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/api.h>

namespace gr::uep
{

/// The receiver's front end, for the single carrier and OFDM alike: frame detection, timing and
/// carrier recovery, equalisation and deinterleaving.
///
/// - Input (complex): baseband samples at any level. Values that are not finite count as 0.
/// - Output (complex): whole frames of payload symbols, equalised to unit gain. Noise alone gives
///   no output.
///
/// The first symbol of each frame has these stream tags:
///
/// - `n0`: the complex noise variance (linear).
/// - `frame`: a dictionary of `counter`, `scheme` (see scheme::identity()), `symbols` (the frame's
///   length) and `esn0_db`. It also has `partial` if the frame is interleaved and reception began
///   or ended within its span, and `new_transmission` if it follows a silence during which the
///   counter did not keep time.
/// - `reliability`, unless the channel is steady: the channel state information, as one float per
///   symbol. Symbol i has the noise variance n0 / reliability[i], and 0 marks an erasure.
///
/// An input tag `tuning`, a dictionary of `samples_per_symbol` and `rolloff`, restarts the receiver
/// with those values. An invalid one is ignored with a warning.
///
/// The message port `status` publishes status() when lock is gained or lost, and otherwise ten
/// times a second while samples arrive.
class UEP_API synchronizer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<synchronizer>;

    /// \param samples_per_symbol the sample rate divided by the symbol rate, from 2 to 10000. It
    ///     need not be a whole number.
    /// \param rolloff the transmitter's roll-off factor, from 0.05 to 1.
    /// \throws std::invalid_argument if either is out of range.
    static sptr make(double samples_per_symbol, double rolloff = 0.2);

    /// Returns a dictionary of the lock state, the signal's measurements and the frame counts.
    /// Python's help(uep.synchronizer.status) explains each key. Any thread may call it.
    virtual pmt::pmt_t status() const = 0;
};

} // namespace gr::uep
