// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/single_carrier/equalizer.h"
#include "phy/single_carrier/header_demodulator.h"
#include "phy/dsp/sample_store.h"
#include "phy/single_carrier/timing_error_detector.h"

namespace gr::uep::phy::single_carrier
{

/// What the receiver knows of the signal it follows, carried from one frame to the next.
struct sync_state {
    symbol_clock clock;
    tuning tuned;
    unsigned dc_frames = 0; ///< how many frames tuned.dc averages
    float n0 = 0;           ///< of the last frame; 0 before the first
    float amplitude = 0;    ///< the signal's RMS in the last frame
};

/// Turns the samples of one frame into payload symbols. All its estimates come from the whole
/// frame, and apply to the whole frame, so the first is received as well as any other.
class frame_demodulator
{
public:
    frame_demodulator(const pulse& shape, double samples_per_symbol);

    /// How many symbols' worth of samples it reads beyond either end of what it is asked for.
    double margin() const { return d_margin; }

    header_reading read_header(const sample_store& store, const sync_state& signal,
                               const std::optional<frame_header>& expected);

    /// Refines `signal`. Returns false if no frame follows the header after all.
    bool demodulate(const sample_store& store, sync_state& signal, const frame_header& header);

    planar_in payload() const { return d_payload.data(); }

    /// Null if all are 1.
    const float* reliabilities() const
    {
        return d_reliabilities.empty() ? nullptr : d_reliabilities.data();
    }

private:
    planar_out symbols() { return d_symbols.data() + equalizer::before; }

    void match_filter(const sample_store& store, const sync_state& signal, size_t span);
    bool synchronize(const sample_store& store, sync_state& signal, const frame_header& header);

    double d_ratio;
    double d_margin;
    filter_bank d_matched_filter;
    header_demodulator d_header_demodulator;
    pilot_symbols d_pilots;
    channel_estimator d_channel;
    timing_error_detector d_timing;
    equalizer d_equalizer;
    planar_buffer d_baseband;
    planar_buffer d_symbols;
    planar_buffer d_equalized;
    planar_buffer d_payload;
    std::vector<float> d_reliabilities;
};

} // namespace gr::uep::phy::single_carrier
