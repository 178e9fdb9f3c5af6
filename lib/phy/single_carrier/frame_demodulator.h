// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/burst_blanker.h"
#include "phy/dsp/doppler_estimator.h"
#include "phy/dsp/sample_store.h"
#include "phy/dsp/tone_canceller.h"
#include "phy/single_carrier/echo_estimator.h"
#include "phy/single_carrier/equalizer.h"
#include "phy/single_carrier/header_demodulator.h"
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
    echo_estimator echoes = {};
    doppler_estimator doppler = {};
};

/// Turns the samples of one frame into payload symbols. Every estimate is made from the whole frame
/// and applied to the whole frame, so there is no settling time, and the first frame is usable.
/// Bursts and tones are looked for only when the pilots show signs of them, so they cost no time on
/// a clean channel.
class frame_demodulator
{
public:
    frame_demodulator(const pulse& shape, double samples_per_symbol);

    /// How far it reads beyond either end of the symbols that it demodulates, in symbol periods.
    double margin() const { return d_margin; }

    header_reading read_header(const sample_store& store, const sync_state& signal,
                               const std::optional<frame_header>& expected);

    /// Demodulates the payload, and refines `signal`. Returns false, and leaves `signal` unchanged,
    /// if there is no frame after all. If the header was only `guessed`, the pilots must show a
    /// signal.
    bool demodulate(const sample_store& store, sync_state& signal, const frame_header& header,
                    bool guessed);

    planar_in payload() const { return d_payload.data(); }

    /// Null if all are 1.
    const float* reliabilities() const
    {
        return d_reliabilities.empty() ? nullptr : d_reliabilities.data();
    }

private:
    planar_out symbols() { return d_symbols.data() + equalizer::before; }
    const float* unblanked() const { return d_unblanked.data().re + equalizer::before; }
    bool is_blanking() const { return d_bursts && !d_bursts->empty(); }

    void match_filter(const sample_store& store, const sync_state& signal, size_t span);
    bool synchronize(const sample_store& store, sync_state& signal, const frame_header& header);
    void fit_channel(const sample_store& store, const sync_state& signal,
                     const frame_header& header, size_t span);
    void look_for_bursts(const sample_store& store, const sync_state& signal, size_t length);
    void discount_blanked(size_t payload_symbols, float n0);

    double d_ratio;
    double d_margin;
    filter_bank d_matched_filter;
    filter_bank d_pulse_energy; // the square of the matched filter
    header_demodulator d_header_demodulator;
    pilot_symbols d_pilots;
    channel_estimator d_channel;
    timing_error_detector d_timing;
    equalizer d_equalizer;
    tone_canceller d_tones;
    // As positions in the store. It has no value until bursts have been looked for.
    std::optional<std::vector<burst>> d_bursts;
    // The real parts hold the share of each symbol's energy that blanking has left.
    planar_buffer d_unblanked;
    planar_buffer d_baseband;
    planar_buffer d_symbols;
    planar_buffer d_equalized;
    planar_buffer d_payload;
    std::vector<float> d_reliabilities;
};

} // namespace gr::uep::phy::single_carrier
