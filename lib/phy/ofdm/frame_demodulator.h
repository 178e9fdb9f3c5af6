// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/ofdm/carrier_tracker.h"
#include "phy/ofdm/channel_estimator.h"

namespace gr::uep::phy::ofdm
{

/// All that is known of one signal.
struct sync_state {
    sync_state(size_t index, const front_end& found, double position, double ratio)
        : mode_index(index), tuned(found), start(position), period(ratio), channel(modes[index])
    {
    }

    const mode& form() const { return modes[mode_index]; }
    double position(size_t symbol) const
    {
        return start + period * (symbol * form().ofdm_symbol_length());
    }

    /// The rows that are read on either side of a span.
    size_t margin() const
    {
        return channel.wants_margin && spans > 0 ? form().pilot_period / 2 : 0;
    }

    /// Goes on to the next frame.
    void advance(size_t symbols)
    {
        start = position(symbols);
        previous_symbols = symbols;
    }

    size_t mode_index;
    front_end tuned;
    front_end_estimator radio;
    carrier_tracker tracker;
    double start;  ///< of the present frame, in the store
    double period; ///< stored samples in a symbol
    channel_state channel;
    size_t previous_symbols = 0; ///< in the frame before
    size_t spans = 0;
    double power = 0;  ///< of the gain, as a mean over recent spans
    double change = 0; ///< of the gain from row to row, likewise
};

/// Turns a frame of one mode into its header and its payload symbols, a span of rows at a time.
///
/// After each span, loops correct the carrier and the clock by the mean and the slope,
/// over the carriers, of the gain's phase step from row to row (Speth, Fechtel, Fock and Meyr,
/// "Optimum Receiver Design for OFDM-Based Broadband Transmission, Part II", 2001), and the timing
/// is moved to centre the paths in the guard interval. A signal's first span is read again after
/// that.
///
/// Range: a carrier within 4% of the carrier spacing all through the span, once the known drift is
/// taken off, and a clock within 150 ppm.
class frame_demodulator
{
public:
    frame_demodulator(const mode& form, double ratio);

    /// Equalises `count` of a frame's `symbols`, from `first` on: at least the mode's
    /// min_ofdm_symbols(), and fewer than twice that. False if the samples are unusable.
    bool demodulate(const sample_store& store, sync_state& signal, size_t first, size_t count,
                    size_t symbols);

    /// The header's soft values, once the first span is in.
    header_values header() const;

    /// Once all spans are in. The pointers are valid until the next call.
    received_frame finish(const sync_state& signal, const frame_header& header);

private:
    bool equalize(const sample_store& store, sync_state& signal, channel_motion& motion);
    double update_loops(sync_state& signal, const channel_motion& motion) const;
    void update_carrier(sync_state& signal, const channel_motion& motion, double step,
                        double confidence) const;

    const mode& d_mode;
    double d_ratio;
    fft_demodulator d_fft_demodulator;
    channel_estimator d_estimator;
    received_grid d_grid;
    size_t d_margin = 0;
    std::vector<uint32_t> d_order;
    std::vector<sample> d_cells; // of the whole frame
    std::vector<float> d_snr;
    double d_frame_power = 0, d_frame_noise = 0, d_frame_cells = 0;
    planar_buffer d_scratch;
    planar_buffer d_payload;
    std::vector<float> d_reliabilities;
};

} // namespace gr::uep::phy::ofdm
