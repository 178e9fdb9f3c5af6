// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/ofdm/carrier_tracker.h"
#include "phy/ofdm/channel_estimator.h"

namespace gr::uep::phy::ofdm
{

/// All that the receiver has learnt about the signal that it follows. A *span* is a run of OFDM
/// symbols that is demodulated at once: a whole frame, or a part of a long one.
struct sync_state {
    sync_state(size_t index, const front_end& found, double position, double ratio)
        : mode_index(index), tuned(found), start(position), period(ratio), channel(modes[index])
    {
    }

    const mode& form() const { return modes[mode_index]; }
    /// Where an OFDM symbol of the present frame begins in the sample store.
    double position(size_t symbol) const
    {
        return start + period * (symbol * form().ofdm_symbol_length());
    }

    /// The number of extra OFDM symbols that are read on either side of a span, for their pilots.
    size_t margin() const
    {
        return channel.wants_margin && spans > 0 ? form().pilot_period / 2 : 0;
    }

    /// Moves on to the next frame, after one of this many OFDM symbols.
    void advance(size_t symbols)
    {
        start = position(symbols);
        previous_symbols = symbols;
    }

    size_t mode_index;
    front_end tuned;
    front_end_estimator radio;
    carrier_tracker tracker;
    double start;  ///< the present frame's position in the sample store
    double period; ///< stored samples per symbol period
    channel_state channel;
    size_t previous_symbols = 0; ///< OFDM symbols in the previous frame
    size_t spans = 0;            ///< demodulated so far
    double power = 0;            ///< of the channel gain, averaged over recent spans
    double change = 0;           ///< the squared change of the gain per OFDM symbol, likewise
};

/// Demodulates the frames of one mode into a header and payload symbols, one span of OFDM symbols
/// at a time.
///
/// The channel gain's phase step from one OFDM symbol to the next drives two loops after each span.
/// Its mean over the subcarriers gives the carrier frequency offset, and its slope across them the
/// sampling clock offset (Speth, Fechtel, Fock and Meyr, "Optimum Receiver Design for OFDM-Based
/// Broadband Transmission, Part II", 2001). The FFT window is also moved, to centre the paths in
/// the cyclic prefix. A signal's first span is demodulated again after these corrections.
///
/// Range: a carrier offset within 4% of the subcarrier spacing throughout the span, once the known
/// drift is removed, and a clock offset within 150 ppm.
class frame_demodulator
{
public:
    frame_demodulator(const mode& form, double ratio);

    /// Equalises `count` OFDM symbols, from number `first` on, of a frame that has `symbols` in
    /// all. `count` is at least the mode's min_ofdm_symbols(), and less than twice that. Returns
    /// false if the samples are unusable.
    bool demodulate(const sample_store& store, sync_state& signal, size_t first, size_t count,
                    size_t symbols);

    /// The header's LLRs (up to a scale, and positive for 0), once the first span is demodulated.
    header_values header() const;

    /// Collects the payload once all spans are demodulated. The result's pointers are valid until
    /// the next call.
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
