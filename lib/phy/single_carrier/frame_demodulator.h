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

/// Turns the samples of one frame into payload symbols. All its estimates come from the whole
/// frame, and apply to the whole frame, so the first is received as well as any other. Bursts and
/// tones are looked for only when the pilots show them, so a clean channel does not pay for them.
class frame_demodulator
{
public:
    frame_demodulator(const pulse& shape, double samples_per_symbol);

    /// How many symbols' worth of samples it reads beyond either end of what it is asked for.
    double margin() const { return d_margin; }

    header_reading read_header(const sample_store& store, const sync_state& signal,
                               const std::optional<frame_header>& expected);

    /// Refines `signal`. Returns false, and leaves it alone, if there is no frame after all. A
    /// header that was only `guessed` needs stronger proof from the pilots.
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
    std::optional<std::vector<burst>> d_bursts; // in the store; nothing until looked for
    planar_buffer d_unblanked; // the real parts are the share of each symbol's energy that is left
    planar_buffer d_baseband;
    planar_buffer d_symbols;
    planar_buffer d_equalized;
    planar_buffer d_payload;
    std::vector<float> d_reliabilities;
};

} // namespace gr::uep::phy::single_carrier
