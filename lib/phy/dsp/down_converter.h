// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/oscillator.h"
#include "signal/decimator.h"

#include <gnuradio/uep/api.h>

namespace gr::uep::phy
{

/// Cuts one channel out of a band: a mixer and a decimator.
class UEP_API down_converter
{
public:
    /// Keeps the frequencies within +-`width` of `offset`. Both are in cycles per sample.
    down_converter(double offset, double width);
    ~down_converter();

    /// The output's sample rate divided by the input's.
    double rate() const { return d_decimator.ratio() * d_width; }

    std::vector<sample> convert(const sample* in, size_t count);

private:
    double d_offset, d_width;
    oscillator d_mixer;
    decimator d_decimator;
};

} // namespace gr::uep::phy
