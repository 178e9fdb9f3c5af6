// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/single_carrier/frame_demodulator.h"
#include "phy/single_carrier/preamble_detector.h"

namespace gr::uep::phy
{

/// The measurements are those of the last frame.
struct receiver_status {
    bool locked = false;
    double esn0_db = 0;
    double level_db = 0;       ///< the signal's RMS without the noise, relative to full scale
    double carrier_offset = 0; ///< in symbol rates, as it appears in the samples
    double clock_offset_ppm = 0;
    bool inverted = false;
    uint32_t scheme_identity = 0;
    uint64_t counter = 0; ///< the transmitter's, with its wraps since the first frame undone
    uint64_t frames = 0;
    uint64_t frames_lost = 0; ///< gaps in the counter
    uint64_t lock_losses = 0;
    unsigned unsupported_version = 0; ///< of a header heard since the last frame, or 0
};

struct received_frame {
    planar_in payload; ///< valid until the receiver is next asked for a frame
    size_t symbols;
    float n0;
};

/// Samples in, frames out. The results do not depend on how the samples are cut into pieces.
class frame_receiver
{
public:
    /// \throws std::invalid_argument
    frame_receiver(double samples_per_symbol, double rolloff);

    /// Memory stays bounded if next_frame() is called until it fails between pushes.
    void push(const sample* samples, size_t count);

    /// Says that no more samples will come, which releases a frame at the very end.
    void finish() { d_finished = true; }

    /// Nothing, if it needs more samples.
    std::optional<received_frame> next_frame();

    const receiver_status& status() const { return d_status; }

private:
    enum class state { searching, before_header, before_payload };

    // Each returns false if it needs more samples.
    bool search();
    bool follow();
    bool receive(std::optional<received_frame>& frame);

    bool wait_for(sync_state& signal, size_t symbols) const;
    bool read_header(sync_state& signal, const std::optional<frame_header>& expected);
    void record_frame();
    void lose_lock();
    void forget_before(ptrdiff_t position);

    pulse d_pulse;
    sample_store d_store;
    preamble_detector d_detector;
    frame_demodulator d_demodulator;
    state d_state = state::searching;
    sync_state d_sync;
    frame_header d_header;
    receiver_status d_status;
    bool d_finished = false;

    // Positions in the store.
    ptrdiff_t d_next_block;     // where the search goes on
    ptrdiff_t d_earliest_start; // a preamble before this has had its turn
    ptrdiff_t d_last_end = 0;   // of the frame before the present one
};

} // namespace gr::uep::phy
