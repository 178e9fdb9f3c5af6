// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/waveform.h"
#include "phy/single_carrier/pilot_symbols.h"

namespace gr::uep::phy::single_carrier
{

/// Measures the power delay profile by correlating with the scrambled header, as a spread-spectrum
/// channel sounder does, and averages it over about 16 headers. It covers far longer delays than
/// the equaliser, so that users can see an echo that the single carrier cannot cope with.
///
/// Range: 64 symbols either side of the path that the timing follows, and echoes down to -12 dB
/// from one header or -17 dB from many. Paths less than two symbols apart may merge.
class echo_estimator
{
public:
    /// `symbols` are a whole frame's, before the equaliser. `scale` multiplies them.
    void add(planar_in symbols, const pilot_symbols& pilots, double scale);

    const std::vector<echo>& echoes() const { return d_echoes; }

private:
    static constexpr ptrdiff_t reach = 64;

    void find_paths();

    std::array<float, 2 * reach> d_powers{}; // by delay, from -reach
    unsigned d_frames = 0;
    unsigned d_averaged = 0;
    std::vector<echo> d_echoes;
};

} // namespace gr::uep::phy::single_carrier
