// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/single_carrier/channel_estimator.h"
#include "signal/vector_ops.h"

namespace gr::uep::phy::single_carrier
{

/// A symbol-spaced linear equaliser, fitted afresh to each frame's pilots by least squares, which
/// approaches the MMSE solution (Proakis and Salehi, "Digital Communications", 2008, chapters 9 and
/// 10).
///
/// Range: echoes up to about 7 symbols late that are clearly weaker than the direct path, and that
/// do not change within a frame.
class equalizer
{
public:
    /// Symbols that it reads before and after the one it is working on.
    static constexpr size_t after = 8;
    static constexpr size_t before = tap_vector::size - after - 1;

    /// Returns false if the frame is better left alone, as on a flat channel.
    bool train(planar_in symbols, const pilot_symbols& pilots, const channel_estimator& channel);

    void apply(planar_in symbols, planar_out out, size_t count) const
    {
        filter(d_taps, symbols - before, out, count);
    }

    /// The factor by which the payload's error exceeds the pilots', because the taps were fitted to
    /// the pilots' own noise too.
    static float misadjustment(const pilot_symbols& pilots)
    {
        return 1 + 2.f * tap_vector::size / static_cast<float>(pilots.size());
    }

private:
    tap_vector d_taps;
    std::vector<uint32_t> d_positions;
    std::vector<sample> d_errors;
    std::vector<sample> d_change;
};

} // namespace gr::uep::phy::single_carrier
