// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/uep/scheme.h>

namespace gr::uep
{

/// A block for multistage decoding (Imai and Hirakawa, 1977). It demaps and decodes the levels in
/// order, and uses each decided code word in demapping the later levels. On superposed streams,
/// this is successive interference cancellation.
///
/// - Input (complex): equalised symbols, beginning at the start of a period.
/// - Outputs (byte): one for each of the first `layers` layers, one bit per byte. Only the levels
///   that the connected outputs need are decoded.
class UEP_API multistage_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<multistage_decoder>;

    /// \param n0 the initial noise variance; see set_n0().
    /// \throws std::invalid_argument if `layers` is not from 1 to the scheme's number of layers, or
    ///     `n0` is invalid.
    static sptr make(scheme::sptr description, float n0, unsigned layers,
                     metric kind = metric::exact);

    /// Sets N0, the complex noise variance E|n|^2. It is linear, not in dB: at unit symbol energy,
    /// an Es/N0 of 10 dB is 0.1. An `n0` stream tag sets it too, from the period that holds the
    /// tag.
    ///
    /// A `reliability` tag gives channel state information: symbol i then has the noise variance n0
    /// / reliability[i], and a reliability of 0 erases it.
    ///
    /// \throws std::invalid_argument if `n0` is negative or not finite. A tag with such a value is
    ///     ignored.
    virtual void set_n0(float n0) = 0;
    virtual float n0() const = 0;
};

} // namespace gr::uep
